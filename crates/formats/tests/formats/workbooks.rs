use crate::support::*;

/// Cells are text, numbers, or after a `@` days with the format of a date.
fn xlsx(sheets: &[&[&[&str]]]) -> Vec<u8> {
    let cell = |text: &&str| match (text.strip_prefix('@'), text.parse::<f64>()) {
        (Some(days), _) => format!("<c s='1'><v>{days}</v></c>"),
        (_, Ok(number)) => format!("<c><v>{number}</v></c>"),
        _ => format!("<c t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    let row = |cells: &&[&str]| format!("<row>{}</row>", String::from_iter(cells.iter().map(cell)));
    let each = |line: &dyn Fn(usize) -> String| String::from_iter((0..sheets.len()).map(line));
    let listed = each(&|at| format!("<sheet name='s{at}' r:id='r{at}'/>"));
    let relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let related = each(&|at| {
        format!(
            "<Relationship Id='r{at}' Type='{relation}/worksheet' Target='worksheets/{at}.xml'/>"
        )
    });
    let mut members = vec![
        ("[Content_Types].xml".to_owned(), "<Types/>".to_owned()),
        (
            "_rels/.rels".into(),
            format!(
                "<Relationships><Relationship Id='r' Type='{relation}/officeDocument' Target='xl/workbook.xml'/></Relationships>"
            ),
        ),
        (
            "xl/workbook.xml".into(),
            format!("<workbook xmlns:r='{relation}'><sheets>{listed}</sheets></workbook>"),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{related}</Relationships>")),
        (
            "xl/styles.xml".into(),
            "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/></cellXfs></styleSheet>"
                .into(),
        ),
    ];
    for (at, rows) in sheets.iter().enumerate() {
        let data = format!(
            "<worksheet><sheetData>{}</sheetData></worksheet>",
            String::from_iter(rows.iter().map(row))
        );
        members.push((format!("xl/worksheets/{at}.xml"), data));
    }
    zip(&Vec::from_iter(members.iter().map(|(name, text)| (name.as_str(), text.as_bytes()))))
}

#[test]
fn each_sheet_with_positions_is_read() {
    let first: &[&[&str]] = &[
        &["Our boats"],
        &["id", "time", "lon", "lat", "note"],
        &["7", "@45356.416747685", "20.1", "50.1"],
    ];
    let second: &[&[&str]] = &[
        &["id", "date", "time", "lon", "lat", "note"],
        &["b", "@45356", "@0.5", "1", "2", "=a\t\"b\""],
    ];
    let file = xlsx(&[&[&["Read me"]], first, second]);
    assert_eq!(
        rows(&file),
        "7,2024-03-05T10:00:07Z,20.1,50.1,\nb,2024-03-05T12:00:00Z,1,2,\"'=a\t\"\"b\"\"\"\n"
    );
    assert_noted(&file, "passed over a.csv/s0");
    assert_refused(
        xlsx(&[&[&["id", "t", "x", "y"], &[], &["a", "1", "east", "2"]]]),
        &["a.csv/s0, line 3", "east"],
    );
}

#[test]
fn an_opendocument_sheet_is_read() {
    let text = |text| {
        format!(
            "<table:table-cell office:value-type='string'><text:p>{text}</text:p></table:table-cell>"
        )
    };
    let content = format!(
        "<office:document-content><table:table table:name='s'><table:table-row>{}</table:table-row><table:table-row>{}\
        <table:table-cell office:value-type='date' office:date-value='2024-03-05'/><table:table-cell office:value-type='time' office:time-value='PT10H05M00S'/>\
        <table:table-cell table:number-columns-repeated='2' office:value-type='float' office:value='1.5'/></table:table-row></table:table></office:document-content>",
        ["id", "date", "time", "lon", "lat"].map(text).concat(),
        text("a"),
    );
    let kind = b"application/vnd.oasis.opendocument.spreadsheet";
    let file = zip(&[
        ("mimetype", kind),
        ("META-INF/manifest.xml", b"<manifest/>"),
        ("content.xml", content.as_bytes()),
    ]);
    assert_eq!(rows(file), "a,2024-03-05T10:05:00Z,1.5,1.5\n");
}
