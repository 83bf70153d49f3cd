//! Turns a listing of an API into code that uses every line of it.
//!
//! | Line | Compiles only if |
//! |---|---|
//! | `fn Type::name(…) -> …;` | The function takes all such arguments, and returns that. |
//! | `fn name(this: …, …) -> …;` | The same holds for the method. |
//! | `const NAME: Type;`, `type Name = Type;` | The constant or the alias has that type. |
//! | `impl Type: Traits;` | The type has those traits. |
//! | `shape Path(…);`, `shape Path { … };` | The struct or variant can be built of those fields. |
//! | `shape Path { …, .. };` | Those fields can be matched. |
//! | `enum Type { … };` | The variants have no fields, and cast to any numbers that are given. |
//! | `match Type { … };` | The enum has no other variants, so a `match` needs no wildcard. |
//!
//! Every `fn` line also goes through `exact!`, which fails if the signature has become wider.
//!
//! Generic parameters stand in square brackets, which a macro can take apart.

macro_rules! released {
    () => {};
    (const fn $($rest:tt)*) => { released!(@function [const] $($rest)*); };
    (fn $($rest:tt)*) => { released!(@function [] $($rest)*); };
    (
        @function [$($constness:tt)?] $name:ident $([$($generics:tt)*])?
        (this: $receiver:ty $(, $argument:ident: $type:ty)*) $(-> $result:ty)?; $($rest:tt)*
    ) => {
        const _: () = {
            $($constness)? fn call<$($($generics)*)?>(
                this: $receiver $(, $argument: $type)*
            ) $(-> $result)? {
                this.$name($($argument),*)
            }
            exact!(method $name [$($($generics)*)?] $receiver, ($($argument: $type),*));
        };
        released!($($rest)*);
    };
    (
        @function [$($constness:tt)?] $($path:ident)::+ $([$($generics:tt)*])?
        ($($argument:ident: $type:ty),*) $(-> $result:ty)?; $($rest:tt)*
    ) => {
        const _: () = {
            $($constness)? fn call<$($($generics)*)?>($($argument: $type),*) $(-> $result)? {
                $($path)::+($($argument),*)
            }
            exact!(function $($path)::+ [$($($generics)*)?] ($($argument: $type),*));
        };
        released!($($rest)*);
    };
    (const $($path:ident)::+: $type:ty; $($rest:tt)*) => {
        const _: $type = $($path)::+;
        released!($($rest)*);
    };
    (type $name:ident = $type:ty; $($rest:tt)*) => {
        const _: fn($name) -> $type = |value| value;
        released!($($rest)*);
    };
    (impl [$($generics:tt)*] $type:ty: $($trait:path),+; $($rest:tt)*) => {
        const _: () = {
            fn coerce<$($generics)*>(value: Box<$type>) -> Box<impl ?Sized $(+ $trait)+> {
                value
            }
        };
        released!($($rest)*);
    };
    (impl $($rest:tt)*) => { released!(impl [] $($rest)*); };
    (shape $($path:ident)::+ ($($type:ty),*); $($rest:tt)*) => {
        const _: () = {
            fn build() {
                let _: fn($($type),*) -> _ = $($path)::+;
            }
        };
        released!($($rest)*);
    };
    (shape $path:path { $($field:ident: $type:ty,)* .. }; $($rest:tt)*) => {
        const _: () = {
            fn take_apart() {
                let _ = |value| {
                    if let $path { $($field,)* .. } = value {
                        $(let _: $type = $field;)*
                    }
                };
            }
        };
        released!($($rest)*);
    };
    (shape $($path:ident)::+ { $($field:ident: $type:ty),* }; $($rest:tt)*) => {
        const _: () = {
            fn build($($field: $type),*) {
                let _ = $($path)::+ { $($field),* };
            }
        };
        released!($($rest)*);
    };
    (match $type:ty { $($variant:ident),* }; $($rest:tt)*) => {
        const _: () = {
            type Matched = $type;
            fn match_every_variant(value: Matched) {
                match value {
                    $(Matched::$variant { .. } => {})*
                }
            }
        };
        released!($($rest)*);
    };
    (enum $name:ident { $($variant:ident $(= $number:literal)?),* }; $($rest:tt)*) => {
        $(
            const _: $name = $name::$variant;
            $(const _: () = assert!($name::$variant as usize == $number);)?
        )*
        released!($($rest)*);
    };
}
