//! Values as deflated MessagePack. Fields keep their names, so a later version can add to them.

use std::fmt;
use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use serde::de::{self, DeserializeOwned, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

/// Refuses a value with an infinity or a NaN anywhere in it.
pub fn pack(value: &impl Serialize) -> anyhow::Result<Vec<u8>> {
    let plain = rmp_serde::to_vec_named(value)?;
    rmp_serde::from_slice::<Finite>(&plain)?;
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&plain)?;
    Ok(encoder.finish()?)
}

pub fn unpack<T: DeserializeOwned>(packed: &[u8]) -> anyhow::Result<T> {
    let mut plain = Vec::new();
    ZlibDecoder::new(packed).read_to_end(&mut plain)?;
    Ok(rmp_serde::from_slice(&plain)?)
}

/// Reads any value whose numbers are all finite, and keeps nothing of it.
struct Finite;

impl<'de> Deserialize<'de> for Finite {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}

impl<'de> Visitor<'de> for Finite {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("plain data")
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Self, E> {
        if number.is_finite() { Ok(self) } else { Err(E::custom("a number is not finite")) }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self, A::Error> {
        while let Some(name) = fields.next_key::<&str>()? {
            fields.next_value::<Self>().map_err(|cause| de::Error::custom(format!("{name}: {cause}")))?;
        }
        Ok(self)
    }

    fn visit_bool<E>(self, _: bool) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_i64<E>(self, _: i64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_u64<E>(self, _: u64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_str<E>(self, _: &str) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn values_come_back_exactly() {
        let value = (vec![0.1 + 0.2, f64::MIN, 5e-324], Some(61.2_f32), None::<u8>, "0101".to_owned(), -3, true);
        assert_eq!(value, unpack(&pack(&value).unwrap()).unwrap());
    }

    #[test]
    fn a_number_that_is_not_finite_is_refused_by_its_field() {
        for bad in [f32::NAN, f32::INFINITY] {
            let value = BTreeMap::from([("sections", [BTreeMap::from([("cost", Some(bad))])])]);
            assert_eq!(pack(&value).unwrap_err().to_string(), "sections: cost: a number is not finite");
        }
    }
}
