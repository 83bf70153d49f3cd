//! The native part of the package for Node. `lib/native.ts` describes what it exports.
//!
//! Arguments come in and results go out as text, because JavaScript takes objects apart and
//! builds them several times faster than Node-API can. It also leaves the event loop next to nothing to
//! do here: every call of a handle runs on a thread of this module.

mod arguments;
mod calls;
mod lengths;
mod reply;
mod view;

use std::path::Path;
use std::sync::Arc;

use napi::Env;
use napi::bindgen_prelude::{Either, Object, ToNapiValue};
use napi_derive::napi;
use reslot_binding::{Fault, Handle, Mode, guard};

use self::reply::Failure;
use self::view::NativeView;

/// See [`reslot_binding::READ_FOR_A_TRANSACTION`].
#[napi]
pub const READ_FOR_A_TRANSACTION: u32 = reslot_binding::READ_FOR_A_TRANSACTION as u32;

/// An open database.
#[napi]
pub struct NativeHandle(Option<Arc<Handle>>);

#[napi]
impl NativeHandle {
    #[napi(getter, catch_unwind)]
    pub fn location(&self) -> Option<&str> {
        self.0.as_ref().map(|handle| handle.location())
    }

    #[napi(getter, catch_unwind)]
    pub fn id(&self) -> Option<String> {
        self.0.as_ref().map(|handle| handle.id().to_string())
    }

    #[napi(getter, catch_unwind)]
    pub fn zone(&self) -> Option<&str> {
        self.0.as_ref().and_then(|handle| handle.zone())
    }

    /// Runs the query or the upkeep called `name`.
    #[napi(catch_unwind)]
    pub fn call<'env>(&self, env: &'env Env, name: String, arguments: String) -> Promise<'env> {
        self.run(env, move |handle| calls::call(handle, &name, &arguments::named(&arguments)?))
    }

    /// Makes a view. That can wait, since it first reads what other handles have committed.
    #[napi(catch_unwind)]
    pub fn read<'env>(&self, env: &'env Env) -> Promise<'env> {
        self.run(env, |handle| handle.read().map(NativeView::from))
    }

    /// Answers the requests in `chunks`, which are `separate`, a `batch` or a `transaction`.
    #[napi(catch_unwind)]
    pub fn commit<'env>(
        &self,
        env: &'env Env,
        kind: String,
        chunks: Vec<String>,
        dry_run: bool,
    ) -> Promise<'env> {
        let mode = if dry_run { Mode::DryRun } else { Mode::Commit };
        self.run(env, move |handle| calls::commit(handle, &kind, &chunks, mode))
    }

    #[napi(catch_unwind)]
    pub fn backup<'env>(&self, env: &'env Env, destination: String) -> Promise<'env> {
        self.run(env, move |handle| reply::one(handle.backup(Path::new(&destination))?))
    }

    fn run<'env, T: ToNapiValue + Send + 'static>(
        &self,
        env: &'env Env,
        work: impl FnOnce(&Handle) -> Result<T, Fault> + Send + 'static,
    ) -> Promise<'env> {
        let handle = self.0.clone();
        in_background(env, move || {
            let handle = handle.ok_or(reslot_binding::reslot::Error::Closed)?;
            work(&handle)
        })
    }
}

impl Drop for NativeHandle {
    /// The garbage collector has found a handle that was never closed. Closing it writes to the disk.
    fn drop(&mut self) {
        drop_in_background(self.0.take());
    }
}

/// Makes a handle, as the function of the package that is called `how` does.
#[napi(catch_unwind)]
pub fn open(env: &Env, how: String, location: String, arguments: String) -> Promise<'_> {
    in_background(env, move || {
        let handle = calls::open(&how, Path::new(&location), &arguments::named(&arguments)?)?;
        Ok(NativeHandle(Some(Arc::new(handle))))
    })
}

#[napi(catch_unwind)]
pub fn salvage(env: &Env, damaged: String, destination: String) -> Promise<'_> {
    in_background(env, move || {
        let saved = reslot_binding::salvage(Path::new(&damaged), Path::new(&destination))?;
        reply::one(saved)
    })
}

type Promise<'env> = napi::Result<Object<'env>>;

/// A promise of what `work` gives once it is [`settled`].
///
/// A call can wait for seconds, for a lock or a server. libuv's pool has four threads, which files
/// and DNS need too, so the work goes to a pool that grows with the calls that are under way.
fn in_background<T: ToNapiValue + Send + 'static>(
    env: &Env,
    work: impl FnOnce() -> Result<T, Fault> + Send + 'static,
) -> Promise<'_> {
    let (deferred, promise) = env.create_deferred()?;
    let task = blocking::unblock(move || {
        let result = settled(work);
        deferred.resolve(move |_| Ok(result));
    });
    task.detach();
    Ok(promise)
}

/// What `work` gives, or the [`Failure`] that tells of its fault or its panic.
fn settled<T>(work: impl FnOnce() -> Result<T, Fault>) -> Either<T, Failure> {
    match guard(work) {
        Ok(value) => Either::A(value),
        Err(fault) => Either::B(Failure::from(&fault)),
    }
}

/// Drops `value` on another thread, so that the event loop does not wait for that.
fn drop_in_background(value: impl Send + 'static) {
    let _ = guard(|| {
        blocking::unblock(move || drop(value)).detach();
        Ok(())
    });
}
