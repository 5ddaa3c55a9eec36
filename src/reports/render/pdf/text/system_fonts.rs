//! Finds a font among those installed. Nothing is listed or read until a character needs it.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};

use foldhash::HashMap;
use fontdb::{Database, FaceInfo, Source, Stretch, Style};
use parking_lot::Mutex;
use rustybuzz::ttf_parser::cmap::{Format, Subtable};
use rustybuzz::ttf_parser::{Face, Permissions};
use unicode_script::Script;

use super::font::{Font, Weight};

/// A file that has been read stays for the life of the process.
const MAX_LOADED_BYTES: u64 = 128 << 20;

static FOLDERS: OnceLock<Vec<PathBuf>> = OnceLock::new();
static CATALOG: LazyLock<Catalog> = LazyLock::new(Catalog::list);

struct Catalog {
    database: Database,
    candidates: Vec<Candidate>,
    /// For each weight, the places of the candidates, best first.
    preferences: [Vec<usize>; 2],
    /// One file can hold several fonts.
    files: Mutex<HashMap<PathBuf, &'static [u8]>>,
}

struct Candidate {
    info: FaceInfo,
    /// The script that ends its name, as in Noto Sans Thai.
    script: Option<Script>,
    coverage: OnceLock<Vec<RangeInclusive<u32>>>,
    font: OnceLock<Option<Font>>,
}

/// Has fonts looked for in these folders and not in the system's, unless there are none. The error
/// is one line for the operator.
pub fn use_font_folders(folders: &[PathBuf]) -> Result<(), String> {
    for folder in folders {
        std::fs::read_dir(folder).map_err(|cause| {
            format!("cannot read {} of BAILIWICK_FONT_DIRS: {cause}", folder.display())
        })?;
    }
    FOLDERS.get_or_init(|| folders.to_vec());
    Ok(())
}

/// Returns the best font that has all of these characters.
pub fn find(chars: &[char], script: Script, weight: Weight) -> Option<&'static Font> {
    let catalog: &'static Catalog = &CATALOG;
    let all = catalog.preferences[weight as usize].iter().map(|place| &catalog.candidates[*place]);
    // A font for one script often has a few letters of another, but not the rules that join them.
    let made_for_it = all.clone().filter(|candidate| candidate.script == Some(script));
    made_for_it
        .chain(all)
        .filter(|candidate| chars.iter().all(|char| catalog.covers(candidate, *char)))
        .find_map(|candidate| candidate.font.get_or_init(|| catalog.load(&candidate.info)).as_ref())
}

impl Catalog {
    fn list() -> Self {
        let mut database = Database::new();
        match FOLDERS.get().filter(|folders| !folders.is_empty()) {
            Some(folders) => folders.iter().for_each(|folder| database.load_fonts_dir(folder)),
            None => database.load_system_fonts(),
        }
        let upright = database.faces().filter(|info| info.style == Style::Normal);
        let candidates = Vec::from_iter(upright.map(|info| Candidate {
            script: family(info).rsplit(' ').next().and_then(Script::from_full_name),
            info: info.clone(),
            coverage: OnceLock::new(),
            font: OnceLock::new(),
        }));
        let preferences = [fontdb::Weight::NORMAL, fontdb::Weight::BOLD].map(|weight| {
            let mut places = Vec::from_iter(0..candidates.len());
            places.sort_by_key(|place| rank(&candidates[*place].info, weight));
            places
        });
        Self { database, candidates, preferences, files: Mutex::default() }
    }

    fn covers(&self, candidate: &Candidate, char: char) -> bool {
        let read = || self.database.with_face_data(candidate.info.id, coverage).flatten();
        let (ranges, code) =
            (candidate.coverage.get_or_init(|| read().unwrap_or_default()), char.into());
        let place = ranges.partition_point(|range| *range.end() < code);
        ranges.get(place).is_some_and(|range| range.contains(&code))
    }

    fn load(&self, info: &FaceInfo) -> Option<Font> {
        let Source::File(path) = &info.source else { return None };
        let font = self.read(path).and_then(|data| {
            Font::load(data, info.index).ok_or_else(|| "it is not a valid font".to_owned())
        });
        font.inspect_err(
            |cause| tracing::warn!(cause, file = %path.display(), "a font is not used"),
        )
        .ok()
    }

    fn read(&self, path: &Path) -> Result<&'static [u8], String> {
        let mut files = self.files.lock();
        if let Some(data) = files.get(path) {
            return Ok(data);
        }
        let size = path.metadata().map_err(|cause| cause.to_string())?.len();
        if size + files.values().map(|data| data.len() as u64).sum::<u64>() > MAX_LOADED_BYTES {
            return Err(format!("fonts may take {} MiB in all", MAX_LOADED_BYTES >> 20));
        }
        let data = &*std::fs::read(path).map_err(|cause| cause.to_string())?.leak();
        files.insert(path.to_owned(), data);
        Ok(data)
    }
}

fn family(info: &FaceInfo) -> &str {
    info.families.first().map_or("", |(name, _)| name)
}

/// The lowest is best. Names decide last, so that every server with the same fonts picks the same.
fn rank(info: &FaceInfo, weight: fontdb::Weight) -> impl Ord {
    let family = family(info);
    (
        info.monospaced || family.contains("Mono"),
        !family.starts_with("Noto Sans"),
        !family.contains("Sans"),
        info.weight.0.abs_diff(weight.0),
        info.stretch != Stretch::Normal,
        // The regional fonts differ only in the forms that they use when no language is known.
        family.contains("CJK") && !family.ends_with("SC"),
        family,
        &info.post_script_name,
    )
}

/// Returns the code points that a font has, in order, or `None` if it must not be embedded.
fn coverage(data: &[u8], index: u32) -> Option<Vec<RangeInclusive<u32>>> {
    let face = Face::parse(data, index).ok()?;
    if face.permissions() == Some(Permissions::Restricted) {
        return None;
    }
    let tables = || {
        face.tables().cmap.into_iter().flat_map(|cmap| cmap.subtables).filter(Subtable::is_unicode)
    };
    let mut codes = Vec::new();
    // Other formats are obsolete, or belong to a last-resort font that has only boxes.
    if let Some(table) = tables().find(|table| matches!(table.format, Format::SegmentedCoverage(_)))
    {
        table.codepoints(|code| codes.push(code));
    } else {
        let table = tables()
            .find(|table| matches!(table.format, Format::SegmentMappingToDeltaValues(_)))?;
        // This format's ranges have holes.
        let has = |code| table.glyph_index(code).is_some_and(|id| id.0 != 0);
        table.codepoints(|code| codes.extend(has(code).then_some(code)));
    }
    codes.sort_unstable();
    let runs = codes.chunk_by(|one, next| next - one <= 1);
    runs.map(|run| Some(*run.first()?..=*run.last()?)).collect()
}
