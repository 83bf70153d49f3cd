//! A view of one moment. Its queries work in memory, so they run on the caller's thread.

use napi::bindgen_prelude::Either;
use napi_derive::napi;
use reslot_binding::View;

use crate::reply::{Failure, Reply};
use crate::{arguments, calls, drop_in_background, settled};

/// What `NativeHandle::read` gives.
#[napi]
pub struct NativeView(View);

impl From<View> for NativeView {
    fn from(view: View) -> NativeView {
        NativeView(view)
    }
}

#[napi]
impl NativeView {
    #[napi(getter, catch_unwind)]
    pub fn seq(&self) -> f64 {
        self.0.seq().0 as f64
    }

    #[napi(getter, catch_unwind)]
    pub fn closed(&self) -> bool {
        self.0.is_closed()
    }

    /// Runs the query called `name`.
    #[napi(catch_unwind)]
    pub fn query(&self, name: String, arguments: String) -> Either<Reply, Failure> {
        settled(|| calls::query(&*self.0.queries()?, &name, &arguments::named(&arguments)?))
    }

    /// The view may be the last owner of a whole schedule, which takes long to free.
    #[napi(catch_unwind)]
    pub fn close(&self) {
        if let Ok(queries) = self.0.queries() {
            self.0.close();
            drop_in_background(queries);
        }
    }
}

impl Drop for NativeView {
    fn drop(&mut self) {
        self.close();
    }
}
