//! Workbooks, which are written out here part by part.

use std::io::{Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

use crate::{load, spelled};

fn zipped(members: &[(String, String)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A workbook of named sheets, each given as lines of cells between bars.
fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let cell = |text: &str| match text.parse::<f64>() {
        _ if text.is_empty() => "<c/>".into(),
        Ok(_) => format!("<c><v>{text}</v></c>"),
        Err(_) => format!("<c t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    let row = |line: &str| format!("<row>{}</row>", line.split('|').map(cell).collect::<String>());
    let (mut members, mut list, mut targets) = (Vec::new(), String::new(), String::new());
    for (k, (name, lines)) in sheets.iter().enumerate() {
        let rows: String = lines.lines().map(row).collect();
        members.push((
            format!("xl/worksheets/{k}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
        list += &format!("<sheet name='{name}' sheetId='{k}' r:id='r{k}'/>");
        targets += &format!(
            "<Relationship Id='r{k}' Type='{RELATIONS}/worksheet' Target='worksheets/{k}.xml'/>"
        );
    }
    let root = format!(
        "<Relationship Id='r' Type='{RELATIONS}/officeDocument' Target='xl/workbook.xml'/>"
    );
    members.extend([
        ("[Content_Types].xml".into(), "<Types/>".into()),
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!("<workbook xmlns:r='{RELATIONS}'><sheets>{list}</sheets></workbook>"),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{targets}</Relationships>")),
    ]);
    zipped(&members)
}

fn ods(rows: &str) -> Vec<u8> {
    let table = format!("<table:table table:name='s'>{rows}</table:table>");
    zipped(&[
        ("mimetype".into(), "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("META-INF/manifest.xml".into(), "<manifest:manifest/>".into()),
        (
            "content.xml".into(),
            format!("<office:document-content>{table}</office:document-content>"),
        ),
    ])
}

fn read(call: &str, file: &[u8]) -> String {
    load(call, file).map_or_else(|error| error.to_string(), |loaded| spelled(&loaded.graph))
}

#[test]
fn a_sheet_is_read_as_a_text_table_is() {
    let sheet = |lines| read("g", &xlsx(&[("s", lines)]));
    assert_eq!(
        sheet("\n|Roads\n|from|to|line|km\n||||[km]\n|a, b|#c|7|0.1\n|#c|d|7|2\n|Total|||2.1"),
        "a, b-#c:0.1 #c-d:2"
    );
    assert_eq!(sheet("|a|b|c\na||2\nb|2\nc"), "a-b:2 c");
    assert_eq!(sheet("from|to|km\na|b|1||checked\n\nSource: ours, 2020"), "a-b:1");
    assert!(sheet("from|to|km\n\na|b|-1").starts_with("line 3"));
}

#[test]
fn the_sheet_of_edges_is_found_or_named() {
    let file = xlsx(&[
        ("Nodes", "id|age\n1|30"),
        ("Empty", ""),
        ("Ties", "from|to\na|b"),
        ("Old", "from|to\nx|y"),
    ]);
    assert_eq!(read("g", &file), "a-b");
    assert!(load("g", &file).unwrap().reading.warnings[0].ends_with("\"Nodes\", \"Old\""));
    let unnamed = xlsx(&[("A", "About"), ("B", "a|b\nb|c\nc|d")]);
    assert_eq!(read("g", &unnamed), "a-b b-c c-d");
    assert_eq!(read("g --layer old", &file), "x-y");
    assert!(read("g --layer z", &file).contains("choose one of \"Nodes\""));
}

#[test]
fn repeated_cells_are_read_and_limited() {
    let file = |rows: u32, columns: u32| {
        let cell = |repeats: u32, value: u32| {
            format!(
                "<table:table-cell table:number-columns-repeated='{repeats}' office:value-type='float' office:value='{value}'/>"
            )
        };
        let cells = cell(1, 1) + &cell(columns, 2);
        ods(&format!(
            "<table:table-row table:number-rows-repeated='{rows}'>{cells}</table:table-row>"
        ))
    };
    assert_eq!(read("g", &file(1, 2)), "1-2:2");
    assert!(read("g", &file(9000, 9000)).contains("the limit for a file of its size"));
}

#[test]
fn a_zip_bomb_is_refused_by_its_directory() {
    let mut file = xlsx(&[("s", "a|b")]);
    let entry = file.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    for (size, refusal) in [(1u32 << 31, "the limit for a file of its size"), (1, "damaged")] {
        file[entry + 24..][..4].copy_from_slice(&size.to_le_bytes());
        assert!(read("g", &file).contains(refusal), "{}", read("g", &file));
    }
}
