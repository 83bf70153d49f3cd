//! Names, numbers and choices, which are the same in JSON whatever the timebase.

use serde::de::{Deserialize, Deserializer, Error};
use serde::ser::{Serialize, Serializer};

use crate::Guarantee;
use crate::formats::{Field, values};
use crate::model::{
    Choose, Client, Clock, ClosureName, Hindrance, Id, Key, Op, Outcome, Policy, Prefer, Resource,
    Resources, Revision, Seq, Trim, Via,
};

/// Implements both traits for each type, given how to write it and how to read it.
macro_rules! scalars {
    ($($type:ident),+: |$value:ident| $write:expr, |$raw:ident: $written:ty| $read:expr) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $value = self;
                $write.serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let $raw = <$written>::deserialize(deserializer)?;
                $read
            }
        }
    )+};
}

scalars!(Client, ClosureName, Id, Key, Outcome, Resource:
    |name| name.as_str(),
    |text: String| Ok(text.into())
);
scalars!(Revision, Seq: |number| number.0, |number: u64| Ok(number.into()));
scalars!(Choose, Clock, Field, Guarantee, Hindrance, Op, Policy, Prefer, Trim, Via:
    |choice| choice.name(),
    |name: String| values::choice(&name, Self::from_name, Self::ALL).map_err(D::Error::custom)
);

/// The names, or `"*"` for all.
impl Serialize for Resources {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Resources::All => serializer.serialize_str("*"),
            Resources::Only(names) => names.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Resources {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(untagged, expecting = r#"a list of names, or "*""#)]
        enum Written {
            Text(String),
            Names(Vec<Resource>),
        }
        match Written::deserialize(deserializer)? {
            Written::Text(text) => text.parse().map_err(D::Error::custom),
            Written::Names(names) => Ok(Resources::Only(names)),
        }
    }
}

/// Pairs as the entries of an object, in their order.
pub(super) mod entries {
    use std::fmt;
    use std::marker::PhantomData;

    use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
    use serde::ser::{Serialize, Serializer};

    /// Writes pairs where no attribute can ask for [`serialize`].
    pub struct Entries<'a, K, V>(pub &'a [(K, V)]);

    impl<K: Serialize, V: Serialize> Serialize for Entries<'_, K, V> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serialize(self.0, serializer)
        }
    }

    pub fn serialize<K: Serialize, V: Serialize, S: Serializer>(
        pairs: &[(K, V)],
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
    }

    pub fn deserialize<'de, K: Deserialize<'de>, V: Deserialize<'de>, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Vec<(K, V)>, D::Error> {
        deserializer.deserialize_map(Pairs(PhantomData))
    }

    struct Pairs<K, V>(PhantomData<(K, V)>);

    impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for Pairs<K, V> {
        type Value = Vec<(K, V)>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object in braces")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }
}

/// Writes a field of an object only if `is_shown`.
pub(super) fn field_if<S: serde::ser::SerializeStruct>(
    object: &mut S,
    is_shown: bool,
    key: &'static str,
    value: &impl Serialize,
) -> Result<(), S::Error> {
    if is_shown { object.serialize_field(key, value) } else { object.skip_field(key) }
}

/// Whether a field has the value at which it is left out.
pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
