//! OpenStreetMap's PBF: a sequence of compressed blocks, which are decoded on all threads.

use std::fmt::Display;
use std::io::{Cursor, Read};

use osmpbf::{BlobDecode, BlobReader, PrimitiveBlock};
use rayon::prelude::*;

use super::extract::{Extract, Pass};
use super::profile::Tags;
use crate::io::input::read_error;
use crate::util::text::{quoted, terminal};
use crate::{Error, Result};

/// The format's limits on the header of a block and on its data, in bytes.
const MAX_HEADER: u32 = 64 << 10;
const MAX_DATA: i32 = 32 << 20;

/// For each block of a file, whether it has nodes. The first pass finds out, and the second then
/// skips the others.
pub(super) type NodeBlocks = Vec<bool>;

pub(super) fn scan(
    input: &mut dyn Read,
    pass: Pass<'_>,
    blocks: &mut NodeBlocks,
) -> Result<Extract> {
    let (mut extract, mut index, mut has_ended) = (Extract::default(), 0, false);
    while !has_ended {
        let mut batch = Vec::new();
        while batch.len() < 4 * rayon::current_num_threads() && !has_ended {
            match next_block(input)? {
                Some(block) if blocks.get(index) != Some(&false) => batch.push(block),
                Some(_) => {}
                None => has_ended = true,
            }
            index += 1;
        }
        let parts: Vec<_> = batch.par_iter().map(|block| decode(block, pass)).collect();
        for part in parts {
            let (part, has_nodes) = part?;
            extract.append(part)?;
            if matches!(pass, Pass::Roads { .. }) {
                blocks.push(has_nodes);
            }
        }
    }
    Ok(extract)
}

/// The bytes of the next block. The library would take a file that is cut off for one that ends.
fn next_block(input: &mut dyn Read) -> Result<Option<Vec<u8>>> {
    let mut block = Vec::new();
    if input.take(1).read_to_end(&mut block).map_err(read_error)? == 0 {
        return Ok(None);
    }
    let mut extend = |block: &mut Vec<u8>, more: usize| {
        let start = block.len();
        block.resize(start + more, 0);
        input.read_exact(&mut block[start..]).map_err(read_error)
    };
    extend(&mut block, 3)?;
    let header_size = u32::from_be_bytes([block[0], block[1], block[2], block[3]]);
    if header_size > MAX_HEADER {
        return Err(damaged("a block's header is too long"));
    }
    extend(&mut block, header_size as usize)?;
    let header =
        BlobReader::new_seekable(Cursor::new(&block)).map_err(damaged)?.next_header_skip_blob();
    let size =
        header.ok_or_else(|| damaged("a block has no header"))?.map_err(damaged)?.0.get_blob_size();
    if !(0..=MAX_DATA).contains(&size) {
        return Err(damaged("a block is too long"));
    }
    extend(&mut block, size as usize).map(|()| Some(block))
}

/// What `pass` keeps of a block, and whether the block has nodes.
fn decode(block: &[u8], pass: Pass<'_>) -> Result<(Extract, bool)> {
    let blob = BlobReader::new(block)
        .next()
        .ok_or_else(|| damaged("a block is empty"))?
        .map_err(damaged)?;
    let decoded = blob.decode().map_err(|error| match error.kind() {
        osmpbf::ErrorKind::Blob(osmpbf::BlobError::Empty) => {
            Error::Input("its blocks are not packed with zlib; rewrite it with osmium cat".into())
        }
        _ => damaged(error),
    })?;
    match decoded {
        BlobDecode::OsmData(data) => return elements(&data, pass),
        BlobDecode::OsmHeader(header) => {
            let is_known =
                |name: &&String| ["OsmSchema-V0.6", "DenseNodes"].contains(&name.as_str());
            if let Some(feature) = header.required_features().iter().find(|name| !is_known(name)) {
                return Err(Error::Input(format!(
                    "it needs the feature {}; use a plain extract, of one moment in time",
                    quoted(feature)
                )));
            }
        }
        BlobDecode::Unknown(_) => {}
    }
    Ok((Extract::default(), false))
}

fn elements(block: &PrimitiveBlock, pass: Pass<'_>) -> Result<(Extract, bool)> {
    let (mut extract, mut has_nodes) = (Extract::default(), false);
    let degrees =
        |longitude: i64, latitude: i64| [longitude, latitude].map(|nano| nano as f64 / 1e9);
    let strings: Vec<_> =
        block.raw_stringtable().iter().map(|it| String::from_utf8_lossy(it)).collect();
    let string = |index: u32| strings.get(index as usize).map_or("", |text| text);
    let mut tags = Vec::new();
    for group in block.groups() {
        let dense = group.dense_nodes().map(|it| (it.id(), degrees(it.nano_lon(), it.nano_lat())));
        let plain = group.nodes().map(|it| (it.id(), degrees(it.nano_lon(), it.nano_lat())));
        for (id, place) in dense.chain(plain) {
            has_nodes = true;
            if matches!(pass, Pass::Roads { all_nodes: false, .. }) {
                break;
            }
            extract.node(pass, id, place)?;
        }
        let Pass::Roads { profile, .. } = pass else { continue };
        for way in group.ways() {
            tags.clear();
            tags.extend(way.raw_tags().map(|(key, value)| (string(key), string(value))));
            if extract.way(profile, way.id(), Tags(&tags), way.refs())? {
                // A file may carry the places on the ways, and leave out the nodes.
                let places = way.node_locations().map(|it| degrees(it.nano_lon(), it.nano_lat()));
                extract.nodes.extend(way.refs().zip(places));
            }
        }
    }
    Ok((extract, has_nodes))
}

fn damaged(cause: impl Display) -> Error {
    let cause = cause.to_string();
    Error::Input(format!("the PBF is damaged ({}); download it again", terminal(&cause)))
}
