//! Catches a signature that has become wider.
//!
//! A wider signature takes every argument that the released one took, yet it breaks programs:
//!
//! - If the parameter `Settings` becomes `impl Into<Settings>`, the compiler can no longer tell
//!   what `form.into()` should convert to.
//! - If the receiver `self` becomes `&self`, `ops.map(Op::name)` no longer compiles.

/// Converts an argument as `into` does, so that only the parameter's type can say to what.
pub trait Convert<Target> {
    fn convert(self) -> Target;
}

impl<T> Convert<T> for T {
    fn convert(self) -> T {
        self
    }
}

/// This second conversion makes the target ambiguous, unless the parameter has a concrete type.
///
/// An argument that is listed as `impl Trait` must stay unambiguous, because its parameter was
/// generic when it was released. `Unpin` tells the two kinds apart: every concrete type in the
/// listing has it, and no `impl Trait` promises it.
impl<T: Unpin> Convert<Option<T>> for T {
    fn convert(self) -> Option<T> {
        Some(self)
    }
}

/// Compiles only if the receiver is the listed one, and no concrete parameter has become generic.
macro_rules! exact {
    // `Database::book` was released with `Booking`, and later with `impl Into<Request>`. The
    // listing has both lines, and the function cannot match both exactly.
    (method book $($signature:tt)*) => {};
    (method $name:ident [$($generics:tt)*] $receiver:ty, ($($argument:ident: $type:ty),*)) => {
        #[allow(clippy::wrong_self_convention)]
        fn call_exactly<$($generics)*>(this: $receiver $(, $argument: $type)*) {
            // The compiler picks this method, and then fails on its argument, if it would have to
            // borrow or dereference the receiver to reach the real one.
            trait WrongReceiver: Sized {
                fn $name(self, _: std::convert::Infallible) {}
            }
            impl<Receiver> WrongReceiver for Receiver {}

            let _ = this.$name($($crate::released::exact::Convert::convert($argument)),*);
        }
    };
    (function $($path:ident)::+ [$($generics:tt)*] ($($argument:ident: $type:ty),*)) => {
        #[allow(clippy::extra_unused_lifetimes)]
        fn call_exactly<$($generics)*>($($argument: $type),*) {
            let _ = $($path)::+($($crate::released::exact::Convert::convert($argument)),*);
        }
    };
}
