//! Reads a JSON Web Key Set (RFC 7517) as providers really write it.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::{Algorithm, DecodingKey};
use serde_json::Value;

const MAX_KEYS: usize = 100;
const P256_COORDINATE_BYTES: usize = 32;

pub struct Key {
    pub id: Option<String>,
    pub algorithm: Algorithm,
    pub public: DecodingKey,
}

/// Returns the set's signing keys. It skips an entry that is no signing key of a known kind, so
/// that one odd entry spoils no other.
pub fn parse(body: &[u8]) -> Result<Vec<Key>, String> {
    let body = body.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(body);
    let set: Value = serde_json::from_slice(body).map_err(|error| error.to_string())?;
    let entries = set["keys"].as_array().ok_or("the answer has no list of keys")?;
    Ok(entries.iter().filter_map(parse_key).take(MAX_KEYS).collect())
}

/// Reads one entry of the set. A member that is null counts as absent.
fn parse_key(entry: &Value) -> Option<Key> {
    let is_absent_or = |name: &str, wanted: &str| entry[name].is_null() || entry[name] == wanted;
    if !is_absent_or("use", "sig") {
        return None;
    }
    let (algorithm, public) = match entry["kty"].as_str()? {
        "RSA" if is_absent_or("alg", "RS256") => {
            let (modulus, exponent) = (integer(&entry["n"])?, integer(&entry["e"])?);
            (Algorithm::RS256, DecodingKey::from_rsa_raw_components(&modulus, &exponent))
        }
        "EC" if entry["crv"] == "P-256" && is_absent_or("alg", "ES256") => {
            let (x, y) = (coordinate(&entry["x"])?, coordinate(&entry["y"])?);
            (Algorithm::ES256, DecodingKey::from_ec_components(&x, &y).ok()?)
        }
        _ => return None,
    };
    Some(Key { id: entry["kid"].as_str().map(str::to_owned), algorithm, public })
}

/// Decodes a big integer. It accepts either Base64 alphabet, with or without "=", and drops the
/// zero byte that Java puts before a high bit.
fn integer(member: &Value) -> Option<Vec<u8>> {
    let text = member.as_str()?.trim_end_matches('=').replace('+', "-").replace('/', "_");
    let bytes = URL_SAFE_NO_PAD.decode(text).ok()?;
    Some(bytes[bytes.iter().position(|byte| *byte != 0)?..].to_vec())
}

/// Returns a coordinate at its full length. A provider that writes it as an integer leaves out
/// leading zeros.
fn coordinate(member: &Value) -> Option<String> {
    let digits = integer(member)?;
    let zeros = vec![0; P256_COORDINATE_BYTES.checked_sub(digits.len())?];
    Some(URL_SAFE_NO_PAD.encode([zeros, digits].concat()))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn an_integer_is_the_same_however_it_is_padded() {
        for written in ["-_8", "-_8=", "+/8=", "APv_", "AAD7/w=="] {
            assert_eq!(integer(&json!(written)), Some(vec![0xfb, 0xff]), "{written}");
        }
        for wrong in [json!(""), json!("AA"), json!("!"), json!(65_537), Value::Null] {
            assert_eq!(integer(&wrong), None, "{wrong}");
        }
    }

    #[test]
    fn a_coordinate_has_32_bytes() {
        let written = |bytes: &[u8]| URL_SAFE_NO_PAD.encode(bytes);
        assert_eq!(
            coordinate(&json!(written(&[7; 31]))),
            Some(written(&[&[0][..], &[7; 31]].concat()))
        );
        assert_eq!(coordinate(&json!(written(&[7; 33]))), None);
    }

    #[test]
    fn only_signing_keys_of_a_known_kind_are_kept() {
        let rsa = |id: &str, purpose: Value, algorithm: Value| {
            json!({
                "kty": "RSA", "kid": id, "n": "AQAB", "e": "AQAB", "use": purpose, "alg": algorithm,
            })
        };
        let set = json!({ "keys": [
            null, 7, { "kty": "RSA" }, rsa("a", json!("enc"), Value::Null), rsa("b", Value::Null, json!("PS256")),
            rsa("c", json!(["sig"]), Value::Null), rsa("kept", Value::Null, Value::Null),
        ] });
        let kept = parse(format!("\u{FEFF}{set}").as_bytes()).unwrap();
        assert_eq!(Vec::from_iter(kept.iter().map(|key| key.id.as_deref())), [Some("kept")]);
        assert!(parse(b"{\"keys\":null}").is_err() && parse(b"[]").is_err());
    }
}
