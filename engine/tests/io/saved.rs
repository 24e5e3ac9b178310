//! Files as people save them: encodings, line ends, compression and archives.

use std::io::{Cursor, Write};

use crate::{load, spelled};

const FILE: &str = "from,to,km\nZürich,Besançon,1.5\nBesançon,Málaga,2\n";
const GRAPH: &str = "Zürich-Besançon:1.5 Besançon-Málaga:2";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(members: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn tar(members: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, content) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, content.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap()
}

fn packed() -> [Vec<u8>; 6] {
    let members = [("x/README", "1 2\n"), ("x/g.csv", FILE), ("__MACOSX/x/._g.csv", "\0")];
    [
        gzip(FILE.as_bytes()),
        bzip2(FILE.as_bytes()),
        include_bytes!("roads.csv.xz").to_vec(),
        zstd::encode_all(FILE.as_bytes(), 1).unwrap(),
        zip(&members),
        bzip2(&tar(&members)),
    ]
}

#[test]
fn every_encoding_and_line_end_gives_the_same_graph() {
    for end in ["\n", "\r\n", "\r"] {
        let text = FILE.replace('\n', end);
        let marked = format!("\u{feff}{text}");
        let forms: [Vec<u8>; 6] = [
            text.clone().into(),
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding_rs::WINDOWS_1252.encode(&text).0.into(),
        ];
        for form in forms {
            assert_eq!(spelled(&load("", form).unwrap().graph), GRAPH);
        }
    }
}

#[test]
fn a_guessed_code_page_is_reported() {
    let file = encoding_rs::WINDOWS_1251.encode("Москва,Новосибирск\nМосква,Владивосток\n").0;
    let loaded = load("g.csv", file).unwrap();
    assert_eq!(spelled(&loaded.graph), "Москва-Новосибирск Москва-Владивосток");
    assert!(loaded.reading.details.iter().any(|detail| detail.contains("windows-1251 by guess")));
}

#[test]
fn containers_are_known_by_content() {
    let (start, rest) = FILE.as_bytes().split_at(20);
    for file in packed().into_iter().chain([[gzip(start), gzip(rest)].concat()]) {
        assert_eq!(spelled(&load("", file).unwrap().graph), GRAPH);
    }
}

#[test]
fn a_container_cut_anywhere_is_refused() {
    for file in packed() {
        for len in 10..file.len() {
            let error = load("", &file[..len]).unwrap_err().to_string();
            assert!(error.contains("cut off"), "{len} of {} bytes: {error}", file.len());
        }
    }
}

#[test]
fn an_archive_must_hold_one_graph() {
    let refusal = |file: Vec<u8>| load("", file).unwrap_err().to_string();
    let two = [("a.csv", FILE), ("b.csv", FILE)];
    assert!(refusal(zip(&two)).contains("both \"a.csv\" and \"b.csv\""));
    assert!(refusal(tar(&two)).contains("both \"a.csv\" and \"b.csv\""));
    assert!(refusal(zip(&[("[Content_Types].xml", "")])).contains("save the sheet as CSV"));
    assert!(refusal((0..5).fold(FILE.into(), |file, _| gzip(&file))).contains("unpack it first"));
}
