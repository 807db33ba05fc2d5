//! Finding the modules that a specification includes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use osier_graph_core::notation::Span;
use rustc_hash::FxHashSet;

use super::lexer::token_at;
use super::parse;
use crate::lexer::Lexer;
use crate::{Diagnostic, Place, Source};

/// A module whose includes are being loaded.
struct Open {
    source: Arc<Source>,
    /// Its file name in lower case, by which it is known.
    key: String,
    includes: std::vec::IntoIter<Span>,
}

impl Open {
    fn new(source: Arc<Source>) -> Result<Self, Diagnostic> {
        let names = parse::header(&mut Lexer::new(source.text(), token_at))
            .map_err(|error| Diagnostic::of_syntax(&source, error))?;
        let includes = names.iter().map(|name| name.span).collect::<Vec<_>>().into_iter();
        let key = source
            .path()
            .and_then(Path::file_name)
            .map(|name| name.to_string_lossy().to_lowercase())
            .unwrap_or_default();
        Ok(Self { source, key, includes })
    }
}

/// Every module once, each after those that it includes. The last is `top`.
pub(super) fn load(top: Arc<Source>) -> Result<Vec<Arc<Source>>, Diagnostic> {
    let folder = top.path().and_then(Path::parent).unwrap_or(Path::new("")).to_owned();
    let (mut modules, mut loaded) = (Vec::new(), FxHashSet::default());
    let mut open = vec![Open::new(top)?];
    while let Some(mut module) = open.pop() {
        let Some(span) = module.includes.next() else {
            loaded.insert(module.key);
            modules.push(module.source);
            continue;
        };
        let place = Place::new(&module.source, span);
        let name = &place.source().text()[span.start..span.end];
        let key = format!("{}.rec", name.to_lowercase());
        open.push(module);
        if let Some(first) = open.iter().position(|module| module.key == key) {
            let circle: Vec<_> = open[first..]
                .iter()
                .map(|module| module.key.as_str())
                .chain([key.as_str()])
                .collect();
            return Err(Diagnostic::new(format!(
                "the module `{name}` includes itself: {}",
                circle.join(" → ")
            ))
            .at(place));
        }
        if !loaded.contains(&key) {
            let path = find(&folder, name, &key).map_err(|error| error.at(place.clone()))?;
            open.push(Open::new(Arc::new(Source::open(&path)?))?);
        }
    }
    Ok(modules)
}

/// The file of a module: the name as written, or in lower case, or else in the only other case there is.
fn find(folder: &Path, name: &str, key: &str) -> Result<PathBuf, Diagnostic> {
    if let Some(path) = [&format!("{name}.rec"), key]
        .into_iter()
        .map(|file| folder.join(file))
        .find(|path| path.is_file())
    {
        return Ok(path);
    }
    let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let files: Vec<_> = entries
        .map(|entry| entry.file_name())
        .filter(|file| file.to_string_lossy().to_lowercase() == key)
        .collect();
    match &files[..] {
        [file] => Ok(folder.join(file)),
        [] => Err(Diagnostic::new(format!("the included module `{name}` is missing")).with_help(
            format!("it is looked for as {}, in any letter case", folder.join(key).display()),
        )),
        _ => Err(Diagnostic::new(format!("several files differ from {key} only in letter case"))
            .with_help("write the module's name as its file has it")),
    }
}
