//! Terms as the lists of their parts. Reading one checks all that its type promises.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{AddressedTerm, CanonicalTerm, Part, ValidTerm};

impl Serialize for AddressedTerm {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.parts())
    }
}

impl<'de> Deserialize<'de> for AddressedTerm {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_parts(Vec::<Part>::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

impl Serialize for ValidTerm {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_addressed().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for ValidTerm {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        AddressedTerm::deserialize(deserializer)?.validate().map_err(D::Error::custom)
    }
}

impl Serialize for CanonicalTerm {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        ValidTerm::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for CanonicalTerm {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        ValidTerm::deserialize(deserializer)?.try_into().map_err(D::Error::custom)
    }
}
