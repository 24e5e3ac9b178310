//! Compression and archives, known by their first bytes and never by name.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use super::{read_all, read_error};
use crate::io::Format;
use crate::io::limits::MAX_CONTAINERS;
use crate::util::memory;
use crate::util::text::{quoted, terminal};
use crate::{Error, Result};

/// Enough bytes to hold a tar header.
const MAGIC_BYTES: u64 = 512;

/// The bytes inside every container.
pub(in crate::io) struct Stream<'a> {
    pub bytes: &'a mut dyn Read,
    /// The first few of `bytes`.
    pub magic: &'a [u8],
    /// The innermost file name, in lower case and without the extensions of compression.
    pub name: &'a str,
    /// The containers, from the outside in.
    pub containers: Vec<String>,
}

type Consume<'a, T> = &'a mut dyn FnMut(Stream<'_>) -> Result<T>;

/// Hands `consume` the content of `path`, or of standard input for `-`. Complaints about the
/// content gain the file's name.
pub(in crate::io) fn open<T>(path: &Path, consume: Consume<'_, T>) -> Result<T> {
    let piped = path == Path::new("-");
    let title = if piped { "standard input".into() } else { path.to_string_lossy() };
    let title = terminal(&title);
    let result = if piped {
        unwrap(&mut io::stdin().lock(), "", consume)
    } else {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        File::open(path).map_err(read_error).and_then(|mut file| unwrap(&mut file, &name, consume))
    };
    result.map_err(|error| match error {
        Error::Input(cause) => Error::Input(format!("{title}: {cause}")),
        Error::Io { source, .. } => Error::io(format!("read {title}"), source),
        other => other,
    })
}

/// Hands `consume` the content of `bytes`, which come from a file called `name`.
pub(in crate::io) fn unwrap<T>(
    bytes: &mut dyn Read,
    name: &str,
    consume: Consume<'_, T>,
) -> Result<T> {
    peel(bytes, name, Vec::new(), consume)
}

fn peel<T>(
    bytes: &mut dyn Read,
    name: &str,
    containers: Vec<String>,
    consume: Consume<'_, T>,
) -> Result<T> {
    if containers.len() > MAX_CONTAINERS {
        return Err(Error::Input(format!(
            "it is packed more than {MAX_CONTAINERS} times over; unpack it first"
        )));
    }
    let mut magic = Vec::new();
    bytes.take(MAGIC_BYTES).read_to_end(&mut magic).map_err(read_error)?;
    let bytes = &mut magic.as_slice().chain(bytes);
    let (kind, mut inner): (_, Box<dyn Read>) = match magic[..] {
        [0x1f, 0x8b, ..] => ("gzip", Box::new(flate2::read::MultiGzDecoder::new(bytes))),
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, ..] | [b'B', b'Z', b'h', _, 0x17, ..] => {
            ("bzip2", Box::new(bzip2::read::MultiBzDecoder::new(bytes)))
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            let kibibytes = u32::try_from(memory::available() >> 11).unwrap_or(u32::MAX);
            let bytes = io::BufReader::new(bytes);
            ("xz", Box::new(lzma_rust2::XzReader::new_mem_limit(bytes, true, kibibytes)))
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            let mut decoder = zstd::Decoder::new(bytes).map_err(read_error)?;
            // Files made with `zstd --long` need more than the default window.
            decoder.window_log_max(31).map_err(read_error)?;
            ("zstd", Box::new(decoder))
        }
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => return zip(bytes, &containers, consume),
        _ if matches!(magic.get(257..263), Some(b"ustar\0" | b"ustar ")) && magic.contains(&0) => {
            return tar(bytes, &containers, consume);
        }
        _ => {
            let result = consume(Stream { bytes, magic: &magic, name: &bare(name), containers })?;
            return drain(bytes).map(|()| result);
        }
    };
    peel(&mut inner, name, [containers, vec![kind.into()]].concat(), consume)
}

/// Reads to the end, where the checksums are.
fn drain(bytes: &mut dyn Read) -> Result<()> {
    io::copy(bytes, &mut io::sink()).map(drop).map_err(read_error)
}

fn bare(path: &str) -> String {
    let name = path.rsplit('/').next().unwrap_or_default().to_lowercase();
    let packed = [".gz", ".bz2", ".xz", ".zst"].iter().find_map(|end| name.strip_suffix(end));
    packed.unwrap_or(&name).to_owned()
}

fn zip<T>(bytes: &mut dyn Read, containers: &[String], consume: Consume<'_, T>) -> Result<T> {
    let packed = read_all(bytes)?;
    let refusal = |error| match error {
        zip::result::ZipError::Io(error) => read_error(error),
        zip::result::ZipError::InvalidArchive(cause) => read_error(io::Error::other(cause)),
        other => Error::Input(format!("the zip file cannot be opened ({other}); unpack it first")),
    };
    let mut archive = zip::ZipArchive::new(Cursor::new(&packed)).map_err(refusal)?;
    let names: Vec<String> =
        archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned()).collect();
    if names.iter().any(|name| name == "[Content_Types].xml" || name == "mimetype") {
        if !names.iter().any(|name| name.ends_with("workbook.xml") || name == "content.xml") {
            let cause =
                "it is a document, or a workbook of another kind; save the sheet as CSV or .xlsx";
            return Err(Error::Input(cause.into()));
        }
        let (magic, containers) = (&packed[..4], containers.to_vec());
        return consume(Stream { bytes: &mut &packed[..], magic, name: "", containers });
    }
    let mut choice = Choice::default();
    for (index, name) in names.iter().enumerate() {
        choice.offer(name, || index);
    }
    // A Shapefile is several members, so its reader opens the archive again and chooses.
    let shapes =
        names.iter().position(|name| bare(name).ends_with(".shp") && likelihood(name).is_some());
    let index = shapes.map_or_else(|| choice.finish(), Ok)?;
    let mut member = archive.by_index(index).map_err(refusal)?;
    peel(&mut member, &names[index], inside(containers, "zip", &names[index]), consume)
}

/// A tar can only be read forward, so each member that is the likeliest so far is read.
fn tar<T>(bytes: &mut dyn Read, containers: &[String], consume: Consume<'_, T>) -> Result<T> {
    let mut archive = tar::Archive::new(bytes);
    let mut choice = Choice::default();
    for member in archive.entries().map_err(read_error)? {
        let mut member = member.map_err(read_error)?;
        if member.header().entry_type().is_file() {
            let name = String::from_utf8_lossy(&member.path_bytes()).into_owned();
            choice.offer(&name, || {
                peel(&mut member, &name, inside(containers, "tar", &name), consume)
            });
        }
    }
    drain(archive.into_inner())?;
    choice.finish()?
}

fn inside(containers: &[String], kind: &str, member: &str) -> Vec<String> {
    [containers, &[format!("{kind} member {}", quoted(member))]].concat()
}

/// Finds the one graph among an archive's members.
struct Choice<T> {
    /// The likeliest member so far: its likelihood, its name and what was made of it.
    best: Option<(u8, String, T)>,
    /// A member that is just as likely.
    rival: Option<String>,
}

impl<T> Default for Choice<T> {
    fn default() -> Self {
        Self { best: None, rival: None }
    }
}

impl<T> Choice<T> {
    fn offer(&mut self, path: &str, take: impl FnOnce() -> T) {
        let Some(likelihood) = likelihood(path) else { return };
        match &self.best {
            Some((best, ..)) if likelihood < *best => {}
            Some((best, ..)) if likelihood == *best => self.rival = Some(path.into()),
            _ => *self = Self { best: Some((likelihood, path.into(), take())), rival: None },
        }
    }

    fn finish(self) -> Result<T> {
        match (self.best, self.rival) {
            (Some((.., taken)), None) => Ok(taken),
            (Some((_, first, _)), Some(second)) => Err(Error::Input(format!(
                "the archive holds both {} and {}; unpack it and name the one to read",
                quoted(&first),
                quoted(&second)
            ))),
            (None, _) => Err(Error::Input("the archive holds no graph file".into())),
        }
    }
}

/// How likely a member is to be the graph; none for folders and for what accompanies data.
fn likelihood(path: &str) -> Option<u8> {
    let name = bare(path);
    let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
    let notes = ["readme", "license", "licence", "meta.", "ent.", "."];
    if name.is_empty()
        || notes.iter().any(|start| name.starts_with(start))
        || ["html", "md", "pdf", "png", "jpg", "bib"].contains(&extension)
    {
        return None;
    }
    // KONECT's graph is `out.NAME`, and SuiteSparse's is `NAME/NAME.mtx`.
    let folder = path.rsplit('/').nth(1).unwrap_or_default();
    let principal =
        name.starts_with("out.") || (extension == "mtx" && folder.eq_ignore_ascii_case(stem));
    Some(match extension.parse() {
        _ if principal => 3,
        // These often accompany a graph, as metadata, features or a drawing.
        Ok(Format::Json | Format::Npy | Format::Workbook | Format::Parquet | Format::Dot) => 1,
        Ok(_) => 2,
        Err(_) => 0,
    })
}
