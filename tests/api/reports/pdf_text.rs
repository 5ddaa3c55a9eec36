//! Just enough of a PDF reader to get each page's text, so that the tests need no other program.

use std::collections::HashMap;
use std::io::Read;

/// A line for each piece of text that a page draws.
pub fn pages(pdf: &[u8]) -> Vec<String> {
    let starts = (0..pdf.len()).filter(|at| pdf[*at..].starts_with(b"\nstream\n")).map(|at| &pdf[at + 8..]);
    let streams: Vec<String> = starts.map(decoded).collect();
    let fonts: Vec<_> =
        streams.iter().filter(|stream| stream.contains("beginbfchar")).map(|map| characters(map)).collect();
    let page = |content: &String| content.split("\nBT").skip(1).map(|object| line(object, &fonts) + "\n").collect();
    streams.iter().filter(|stream| stream.contains(" Tf ")).map(page).collect()
}

fn decoded(stream: &[u8]) -> String {
    let mut bytes = Vec::new();
    match flate2::read::ZlibDecoder::new(stream).read_to_end(&mut bytes) {
        Ok(_) => String::from_utf8_lossy(&bytes).into_owned(),
        Err(_) => String::from_utf8_lossy(stream).split("endstream").next().unwrap().to_owned(),
    }
}

/// From entries such as `<0001> <0044>`.
fn characters(map: &str) -> HashMap<u16, char> {
    let hex = |digits: &str| u16::from_str_radix(digits.trim_matches(['<', '>']), 16).ok();
    let entries = map.split_once("beginbfchar").unwrap().1.lines().filter_map(|line| line.split_once(' '));
    entries.filter_map(|(glyph, char)| Some((hex(glyph)?, char::from_u32(hex(char)?.into())?))).collect()
}

fn line(object: &str, fonts: &[HashMap<u16, char>]) -> String {
    let font: usize = object.split_once("/f").unwrap().1[..1].parse().unwrap();
    let mut bytes = Vec::new();
    let (mut rest, mut depth) = (object.as_bytes(), 0);
    while let [byte, tail @ ..] = rest {
        rest = tail;
        depth -= i32::from(*byte == b')');
        match (byte, tail) {
            (b'\\', [a @ b'0'..=b'3', b, c, tail @ ..]) => {
                bytes.push((a - b'0') * 64 + (b - b'0') * 8 + (c - b'0'));
                rest = tail;
            }
            (b'\\', [escaped, tail @ ..]) => {
                bytes.push(b"btnfr".iter().position(|it| it == escaped).map_or(*escaped, |at| b"\x08\t\n\x0c\r"[at]));
                rest = tail;
            }
            _ if depth > 0 => bytes.push(*byte),
            _ => {}
        }
        depth += i32::from(*byte == b'(');
    }
    // A combining mark has no entry of its own.
    bytes.chunks(2).filter_map(|pair| fonts[font].get(&u16::from_be_bytes([pair[0], pair[1]]))).collect()
}
