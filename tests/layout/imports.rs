//! Finds which file of `src` imports from which. A file is named by its module path, such as
//! `forms::listing`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

pub struct Source {
    files: BTreeMap<String, Vec<Mention>>,
}

/// One path that a file spells out, in a `use` or anywhere else.
struct Mention {
    segments: Vec<String>,
    /// The name under which a `pub use` offers it to other files.
    exported_as: Option<String>,
}

impl Source {
    pub fn read() -> Self {
        let mut files = Vec::new();
        read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "", &mut files);
        Self::of(files.iter().map(|(name, text)| (name.as_str(), text.as_str())))
    }

    pub fn of<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let parse = |(name, text): (&str, &str)| {
            let mut mentions = Vec::new();
            find_paths(text.parse().unwrap(), 0, &mut mentions);
            (name.to_owned(), mentions)
        };
        Self { files: files.into_iter().map(parse).collect() }
    }

    pub fn files_naming<'a>(&'a self, library: &'a str) -> impl Iterator<Item = &'a String> {
        let names_it = move |mention: &Mention| mention.segments[0] == library;
        self.files
            .iter()
            .filter(move |(_, mentions)| mentions.iter().any(names_it))
            .map(|(file, _)| file)
    }

    /// Returns each pair of a file and another file that it imports from.
    pub fn imports(&self) -> BTreeSet<(String, String)> {
        let mut imports = BTreeSet::new();
        for (file, mentions) in &self.files {
            for mention in mentions {
                let Some(target) = self.resolve(file, &mention.segments) else { continue };
                // A folder's `mod.rs` that passes on what its own files define does not depend on
                // it.
                let passes_on =
                    mention.exported_as.is_some() && target.starts_with(&format!("{file}::"));
                if target != *file && !passes_on {
                    imports.insert((file.clone(), target));
                }
            }
        }
        imports
    }

    /// Returns the file that defines what `segments` names in `file`, or `None` if it is no file of
    /// this crate.
    fn resolve(&self, file: &str, segments: &[String]) -> Option<String> {
        let mut module: Vec<&str> = file.split("::").collect();
        for (index, segment) in segments.iter().enumerate() {
            match segment.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                name if self.files.contains_key(&[&module[..], &[name]].concat().join("::")) => {
                    module.push(name)
                }
                _ if index == 0 => return None,
                name => {
                    let owner = module.join("::");
                    let export = self
                        .files
                        .get(&owner)?
                        .iter()
                        .find(|path| path.exported_as.as_deref() == Some(name));
                    return export
                        .and_then(|export| self.resolve(&owner, &export.segments))
                        .or(Some(owner));
                }
            }
        }
        Some(module.join("::")).filter(|module| !module.is_empty())
    }
}

fn read_folder(folder: &Path, prefix: &str, files: &mut Vec<(String, String)>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let stem = path.file_stem().unwrap().to_str().unwrap();
        if path.is_dir() {
            read_folder(&path, &format!("{prefix}{stem}::"), files);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let name = match (prefix, stem) {
                ("", "lib" | "main") => continue,
                (_, "mod") => prefix.trim_end_matches(':').to_owned(),
                _ => format!("{prefix}{stem}"),
            };
            files.push((name, fs::read_to_string(&path).unwrap()));
        }
    }
}

/// `depth` counts the inline modules around the tokens. Inside one, the first `super` is still the
/// same file.
fn find_paths(tokens: TokenStream, depth: usize, found: &mut Vec<Mention>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let word_before =
        |at: usize, back: usize, word: &str| at >= back && is_word(&tokens[at - back], word);
    let mut at = 0;
    while at < tokens.len() {
        match &tokens[at] {
            TokenTree::Group(group) => {
                find_paths(group.stream(), depth + usize::from(word_before(at, 2, "mod")), found);
            }
            TokenTree::Ident(_)
                if word_before(at, 1, "use") || starts_with_colons(&tokens[at + 1..]) =>
            {
                let is_export = word_before(at, 1, "use")
                    && (word_before(at, 2, "pub") || word_before(at, 3, "pub"));
                let first = found.len();
                at += read_path(&tokens[at..], Vec::new(), is_export, found) - 1;
                for mention in &mut found[first..] {
                    let leading =
                        mention.segments.iter_mut().take_while(|segment| *segment == "super");
                    leading.take(depth).for_each(|segment| *segment = "self".to_owned());
                }
            }
            _ => {}
        }
        at += 1;
    }
}

/// Reads one path, or a tree of them such as `a::{b, c::d as e}`, and returns the number of tokens
/// in it.
fn read_path(
    tokens: &[TokenTree],
    mut segments: Vec<String>,
    is_export: bool,
    found: &mut Vec<Mention>,
) -> usize {
    let mut at = 0;
    loop {
        match tokens.get(at) {
            Some(TokenTree::Ident(segment)) => segments.push(segment.to_string()),
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
                let inner: Vec<TokenTree> = group.stream().into_iter().collect();
                for branch in
                    inner.split(|token| is_sign(token, ',')).filter(|branch| !branch.is_empty())
                {
                    read_path(branch, segments.clone(), is_export, found);
                }
                return at + 1;
            }
            _ => break,
        }
        at += 1;
        if !starts_with_colons(&tokens[at..]) {
            break;
        }
        at += 2;
    }
    let alias = tokens.get(at).filter(|token| is_word(token, "as")).and(tokens.get(at + 1));
    let name = alias.map(TokenTree::to_string).or(segments.last().cloned());
    found.push(Mention { segments, exported_as: name.filter(|_| is_export) });
    at
}

fn starts_with_colons(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [first, second, ..] if is_sign(first, ':') && is_sign(second, ':'))
}

fn is_sign(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign)
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}
