//! Turns a form's photos and drawn signatures into pictures that are small enough to print.

use std::io::Cursor;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ImageDecoder, ImageReader, Limits, Rgb, RgbImage};
use krilla::image::Image;

use crate::auth::Viewer;
use crate::files::{self, StoredFile};
use crate::reports::export_limits::ExportPermit;
use crate::support::error::Result;

const MAX_PICTURES: usize = 100;
const MAX_PIXELS_EACH: u64 = 52_000_000;
const MAX_DECODED_BYTES: u64 = 4 * MAX_PIXELS_EACH;
/// These bound the time that one form takes.
const MAX_PHOTO_PIXELS: u64 = 400_000_000;
const MAX_SIGNATURE_PIXELS: u64 = 50_000_000;
const LONGEST_SIDE: u32 = 1_400;
const JPEG_QUALITY: u8 = 82;
const PRINTABLE_TYPES: [&str; 3] = ["image/jpeg", "image/png", "image/webp"];

/// Makes a form's pictures, one at a time. It returns `None` for what is not a picture, cannot be
/// read or is past a limit, and the form then names it in words.
pub struct Pictures {
    tried: usize,
    pixels_left: u64,
    permit: ExportPermit,
}

impl Pictures {
    pub fn for_photos(permit: &ExportPermit) -> Self {
        Self { tried: 0, pixels_left: MAX_PHOTO_PIXELS, permit: permit.clone() }
    }

    /// Signatures have limits of their own, so that photos cannot push them out.
    pub fn for_signatures(permit: &ExportPermit) -> Self {
        Self { pixels_left: MAX_SIGNATURE_PIXELS, ..Self::for_photos(permit) }
    }

    /// The caller has checked that the viewer can see the file's form.
    pub async fn of_file(&mut self, viewer: &Viewer, file: &StoredFile) -> Result<Option<Image>> {
        if !PRINTABLE_TYPES.contains(&&*file.content_type) || self.tried == MAX_PICTURES {
            return Ok(None);
        }
        let Some((_, bytes)) = files::read(&mut viewer.begin().await?, file.id).await? else {
            return Ok(None);
        };
        Ok(self.of_bytes(bytes).await)
    }

    pub async fn of_data_url(&mut self, url: &str) -> Option<Image> {
        let (_, encoded) = url.split_once(";base64,").filter(|_| self.tried < MAX_PICTURES)?;
        self.of_bytes(BASE64_STANDARD.decode(encoded).ok()?).await
    }

    async fn of_bytes(&mut self, bytes: Vec<u8>) -> Option<Image> {
        self.tried += 1;
        let (permit, mut pixels_left) = (self.permit.clone(), self.pixels_left);
        let work = move || {
            let _permit = permit;
            (shrink(&bytes, &mut pixels_left), pixels_left)
        };
        let picture;
        (picture, self.pixels_left) = tokio::task::spawn_blocking(work).await.ok()?;
        picture
    }
}

/// Encoding a picture anew also leaves out whatever else its file held, such as a location.
fn shrink(bytes: &[u8], pixels_left: &mut u64) -> Option<Image> {
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().ok()?;
    let mut limits = Limits::default();
    limits.max_alloc = Some(MAX_DECODED_BYTES);
    reader.limits(limits);
    let mut decoder = reader.into_decoder().ok()?;
    let (width, height) = decoder.dimensions();
    let pixels = u64::from(width) * u64::from(height);
    if pixels > MAX_PIXELS_EACH || decoder.total_bytes() > MAX_DECODED_BYTES {
        return None;
    }
    *pixels_left = pixels_left.checked_sub(pixels)?;
    let orientation = decoder.orientation().ok()?;
    let mut picture = DynamicImage::from_decoder(decoder).ok()?;
    if picture.width().max(picture.height()) > LONGEST_SIDE {
        picture = picture.thumbnail(LONGEST_SIDE, LONGEST_SIDE);
    }
    picture.apply_orientation(orientation);

    let mut jpeg = Vec::new();
    JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY).encode_image(&on_white(picture)).ok()?;
    Image::from_jpeg(jpeg.into(), true).ok()
}

/// JPEG has no transparency, and a signature is often drawn on none.
fn on_white(picture: DynamicImage) -> RgbImage {
    let picture = picture.into_rgba8();
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [red, green, blue, alpha] = picture.get_pixel(x, y).0.map(u16::from);
        Rgb([red, green, blue].map(|channel| (255 - (255 - channel) * alpha / 255) as u8))
    })
}
