//! Workbooks, read as they show.

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};

use super::*;

fn xlsx(fill: impl FnOnce(&mut Worksheet) -> Result<(), rust_xlsxwriter::XlsxError>) -> Vec<u8> {
    let mut book = Workbook::new();
    fill(book.add_worksheet()).unwrap();
    book.save_to_buffer().unwrap()
}

fn format(code: &str) -> Format {
    Format::new().set_num_format(code)
}

/// The same sheet in each format: ids that a format pads, a district merged down, a percentage, a serial date counted
/// from 1904, and a year typed into a cell for dates.
#[track_caller]
fn assert_as_shown(name: &str, content: Vec<u8>) {
    let site = site("");
    deliver(&site, name, content);
    assert_eq!(listed(&site, "condition"), ["00-201,2023-07-01,40.0", "0101,2023-05-14,88.0"], "{name}");
    assert!(listed(&site, "sections").iter().all(|row| row.contains(",North,")), "{name}");
    assert_eq!(problems(&site, false), [""; 0], "{name}");
}

#[test]
fn an_xlsx_is_read_as_it_shows() {
    let book = xlsx(|sheet| {
        sheet.write_row(0, 0, ["section_id", "district", "date", "pci"])?.merge_range(
            1,
            1,
            2,
            1,
            "North",
            &Format::new(),
        )?;
        sheet.write_with_format(1, 0, 101, &format("0000"))?.write(1, 2, 43_598)?.write_with_format(
            1,
            3,
            0.88,
            &format("0%"),
        )?;
        sheet.write_with_format(2, 0, 201, &format("00-000"))?.write_with_format(2, 2, 2023, &format("m/d/yyyy"))?;
        sheet.write(2, 3, 40).map(drop)
    });
    let mut parts = zip::ZipArchive::new(Cursor::new(book)).unwrap();
    let count = parts.len();
    let part = |index: usize| {
        let mut part = parts.by_index(index).unwrap();
        let text = std::io::read_to_string(&mut part).unwrap().replace("<workbookPr ", "<workbookPr date1904=\"1\" ");
        (part.name().unwrap().to_string(), text)
    };
    let parts: Vec<_> = (0..count).map(part).collect();
    assert_as_shown(
        "survey.xlsx",
        zipped(&parts.iter().map(|(name, text)| (&**name, text.as_bytes())).collect::<Vec<_>>()),
    );
}

#[test]
fn an_xls_is_read_as_it_shows() {
    assert_as_shown("survey.xls", fixture("formatted.xls"));
}

#[test]
fn an_ods_is_read_as_it_shows() {
    let cell = |attributes: &str, text: &str| {
        format!("<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>")
    };
    let number =
        |kind: &str, value: f64, text: &str| cell(&format!("office:value-type='{kind}' office:value='{value}'"), text);
    let rows = [
        ["section_id", "district", "date", "pci"].map(|name| cell("", name)),
        [
            number("float", 101.0, "0101"),
            cell("table:number-rows-spanned='2'", "N&#111;rth"),
            number("float", 43_598.0, "43598"),
            number("percentage", 0.88, "88%"),
        ],
        [
            number("float", 201.0, "00-201"),
            "<table:covered-table-cell/>".into(),
            number("float", 2023.0, "2023"),
            number("float", 40.0, "40"),
        ],
    ];
    let rows = rows.map(|row| format!("<table:table-row>{}</table:table-row>", row.concat())).concat();
    let rest = "<table:table-row table:number-rows-repeated='1048573'><table:table-cell table:number-columns-repeated='16384'/></table:table-row>";
    let content = format!(
        "<office:spreadsheet><table:null-date table:date-value='1904-01-01'/><table:table table:name='A'>{rows}{rest}</table:table></office:spreadsheet>"
    );
    assert_as_shown("survey.ods", zipped(&[("content.xml", content.as_bytes())]));

    let site = site("");
    deliver(&site, "streets.ods", fixture("gis/streets.ods"));
    assert_eq!(listed(&site, "condition"), ["0101,2025-06-01,61.5", "0102,2025-06-02,40.0"]);
}

/// A record of [MS-XLSB], of under 128 bytes.
fn record(kind: u16, content: &[&[u8]]) -> Vec<u8> {
    let (content, [low, high]) = (content.concat(), [kind as u8 & 0x7f, (kind >> 7) as u8]);
    [if high > 0 { vec![low | 0x80, high] } else { vec![low] }, vec![content.len() as u8], content].concat()
}

#[test]
fn an_xlsb_is_read_as_it_shows() {
    let longs = |numbers: &[u32]| numbers.iter().flat_map(|n| n.to_le_bytes()).collect::<Vec<u8>>();
    let wide =
        |text: &str| [longs(&[text.len() as u32]), text.encode_utf16().flat_map(u16::to_le_bytes).collect()].concat();
    let book = [
        record(153, &[&longs(&[1, 0]), &wide("")]),
        record(156, &[&longs(&[0, 1]), &wide("rId1"), &wide("Survey")]),
        record(144, &[]),
        record(132, &[]),
    ];
    let code = |id: u16, code: &str| record(44, &[&id.to_le_bytes(), &wide(code)]);
    let style = |id: u16| record(47, &[&[0, 0], &id.to_le_bytes(), &[0; 12]]);
    let styles = [record(615, &[&longs(&[2])]), code(164, "0000"), code(165, "00\\-000"), record(617, &[&longs(&[5])])];
    let styles = [styles.concat(), [0, 164, 165, 9, 14].map(style).concat()].concat();
    let row = |row: u32| record(0, &[&longs(&[row, 0, 0, 0]), &[0]]);
    let text = |column: u32, text: &str| record(6, &[&longs(&[column, 0]), &wide(text)]);
    let number = |column: u32, style: u32, value: f64| record(5, &[&longs(&[column, style]), &value.to_le_bytes()]);
    let sheet = [
        [record(129, &[]), record(148, &[&longs(&[0, 2, 0, 3])]), record(145, &[])].concat(),
        [row(0), text(0, "section_id"), text(1, "district"), text(2, "date"), text(3, "pci")].concat(),
        [row(1), number(0, 1, 101.0), text(1, "North"), number(2, 0, 43_598.0), number(3, 3, 0.88)].concat(),
        [row(2), number(0, 2, 201.0), number(2, 4, 2023.0), number(3, 0, 40.0), record(146, &[])].concat(),
        [record(177, &[&longs(&[1])]), record(176, &[&longs(&[1, 2, 1, 1])]), record(178, &[]), record(130, &[])]
            .concat(),
    ];
    let link = |id: &str, kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationships><Relationship Id="{id}" Type="{kind}" Target="{target}"/></Relationships>"#)
    };
    let links = [link("rId1", "officeDocument", "xl/workbook.bin"), link("rId1", "worksheet", "worksheets/sheet1.bin")];
    let members: [(&str, &[u8]); 5] = [
        ("_rels/.rels", links[0].as_bytes()),
        ("xl/workbook.bin", &book.concat()),
        ("xl/_rels/workbook.bin.rels", links[1].as_bytes()),
        ("xl/styles.bin", &styles),
        ("xl/worksheets/sheet1.bin", &sheet.concat()),
    ];
    assert_as_shown("survey.xlsb", zipped(&members));
}

/// Section ID and Length span both rows, and `group` spans the names beneath it.
fn two_row_header(group: &str, names: [&str; 2], values: [&str; 2]) -> Vec<u8> {
    xlsx(|sheet| {
        let plain = Format::new();
        sheet.merge_range(0, 0, 1, 0, "Section ID", &plain)?.merge_range(0, 1, 1, 1, "Length (km)", &plain)?;
        sheet.merge_range(0, 2, 0, 3, group, &plain)?.write_row(1, 2, names)?;
        sheet.write_row(2, 0, ["A", "1"])?.write_row(2, 2, values).map(drop)
    })
}

#[test]
fn a_header_may_be_on_two_rows() {
    let cases: [(Vec<u8>, &[&str]); 5] = [
        (two_row_header("Predicted", ["Date", "PCI"], ["2030-05-01", "40"]), &[]),
        (two_row_header("Survey", ["Date", "PCI"], ["2023-05-01", "72"]), &["A,2023-05-01,72.0"]),
        (two_row_header("PCI", ["2019", "2023"], ["85", "72"]), &["A,2019-07-01,85.0", "A,2023-07-01,72.0"]),
        ("Section ID,Survey,\n,Date,PCI\nA,2023-05-01,72\n".into(), &["A,2023-05-01,72.0"]),
        (
            ",2019,,2023,\nSection ID,PCI,AADT,PCI,AADT\nA,85,90,72,99\n".into(),
            &["A,2019-07-01,85.0", "A,2023-07-01,72.0"],
        ),
    ];
    for (content, readings) in cases {
        let site = site("");
        deliver(&site, "survey.dat", content);
        assert_eq!(listed(&site, "condition"), readings);
    }
}

#[test]
fn of_several_columns_under_one_measure_the_user_names_the_one() {
    let site = site("[input]\nconstants = { date = 2023 }\n");
    deliver(&site, "survey.xlsx", two_row_header("PCI", ["Previous", "Current"], ["85", "72"]));
    assert_eq!(listed(&site, "condition"), [""; 0]);
    assert_starts(&problems(&site, true), &["- -: sheet \"Sheet1\": \"PCI Previous\" is not read", "- -: sheet"]);
    site.write("pavecast.toml", format!("{PCI}[input]\nconstants = {{ date = 2023 }}\n[columns]\npci = 'PCI Current'"));
    take(&site);
    assert_eq!(listed(&site, "condition"), ["A,2023-07-01,72.0"]);
}

#[test]
fn a_cost_merged_over_sections_is_paid_once_and_blanks_fill_down_when_asked() {
    let site = site("[input]\nfill_down = ['date']");
    let book = xlsx(|sheet| {
        sheet.write_row(0, 0, ["section_id", "treatment", "cost", "date"])?.write_column(1, 0, ["A", "B", "C"])?;
        sheet.merge_range(1, 1, 3, 1, "seal", &Format::new())?.merge_range(1, 2, 2, 2, "900", &Format::new())?;
        sheet.write(1, 3, 2024)?.write(3, 3, 2025).map(drop)
    });
    deliver(&site, "work.xlsx", book);
    assert_eq!(listed(&site, "work"), ["A,2024-07-01,seal,900.0,", "B,2024-07-01,seal,0.0,", "C,2025-07-01,seal,,"]);
}

#[test]
fn errors_and_formulas_that_were_never_calculated_are_set_aside() {
    let site = site("");
    let book = xlsx(|sheet| {
        let result = |text: &str| Formula::new("=X1").set_result(text);
        sheet.write_row(0, 0, ["section_id", "date", "pci", "aadt", "treatment"])?.write_column(1, 1, [2023; 3])?;
        sheet.write(1, 0, "A")?.write(1, 2, Formula::new("=100-10"))?.write(1, 3, result("900"))?;
        sheet.write(2, 0, result("#REF!"))?.write(2, 2, 50)?;
        sheet.write(3, 0, "B")?.write(3, 4, result("#REF!")).map(drop)
    });
    deliver(&site, "survey.xlsx", book);
    assert_eq!([listed(&site, "condition"), listed(&site, "work")], [[""; 0]; 2]);
    assert_eq!(listed(&site, "traffic"), ["A,2023-07-01,900.0"]);
    let reasons = [
        "2 pci: the cell is a formula that was never",
        "3 section_id: \"#REF!\" is an error",
        "4 treatment: \"#REF!\"",
    ];
    assert_starts(&problems(&site, false), &reasons);
}

#[test]
fn subtotals_are_not_sections_and_a_day_of_1905_is_not_a_survey() {
    let site = site("");
    let rows =
        "A1,2023,78\nNorth Total,2023,59\nTotal Sud,2023,60\nTotalità,2023,88\nB1,7/15/1905,91\nGrand Total,2023,69\n";
    deliver(&site, "survey.csv", format!("Section ID,date,PCI\n{rows}"));
    assert_eq!(listed(&site, "condition"), ["A1,2023-07-01,78.0", "Totalità,2023-07-01,88.0"]);
    assert_starts(&problems(&site, false), &["6 date: 1905 is what a spreadsheet makes of a year"]);
}

#[test]
fn workbooks_that_cannot_be_read_are_refused_by_name_and_cause() {
    let mut locked = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    locked.create_stream("EncryptedPackage").unwrap();
    let site = site("");
    put(&site, "far.xls", fixture("far-cells.xls"));
    put(&site, "locked.xlsx", locked.into_inner().into_inner());
    put(&site, "low.csv", format!("{}section_id,length_km\nA,1\n", "a title\n".repeat(100)));
    deliver(&site, "never.csv", "section_id,date,commitment,until\nA,2024-01-01,forbidden,9999-12-31\n");
    let causes = [
        "it has stray cells",
        "it is a workbook protected by a password",
        "no column is section_id in the first 100 rows",
    ];
    assert_starts(&query(&site, "SELECT error FROM failures ORDER BY source"), &causes);
    assert_eq!(listed(&site, "commitments"), ["A,2024-01-01,forbidden,,,"]);
}

/// Each sheet is its name and its rows, with spaces between them.
fn sheets(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = Workbook::new();
    for (name, rows) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        sheet.write_row_matrix(0, 0, rows.split(' ').map(|row| row.split(','))).unwrap();
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn a_sheet_whose_column_is_renamed_keeps_its_records_while_the_others_are_edited() {
    let north = "section_id,date,pci,lanes A,2024,50,2 B,2024,51,2 C,2024,52,2";
    let south = "section_id,date,pci,lanes S,2024,60,2";
    let ids = |site: &Site| listed(site, "condition").iter().map(|row| &row[..1]).collect::<String>();
    for (column, settings) in [("section_id", ""), ("pci", ""), ("date", ""), ("section_id", "[input]\nreplace = true")]
    {
        let (site, notes) = (site(settings), ("Notes", "Draft"));
        deliver(&site, "survey.xlsx", sheets(&[("North", &format!("{north} D,2024,53,2")), ("South", south), notes]));
        deliver(&site, "survey.xlsx", sheets(&[("North", north), ("South", &south.replace(column, "Other")), notes]));
        assert_eq!(ids(&site), "ABCS", "{column}");
        assert!(problems(&site, true).iter().any(|warning| warning.contains("\"South\" gave before stays in force")));
        deliver(&site, "survey.xlsx", sheets(&[("North", north), notes]));
        assert_eq!(ids(&site), "ABC", "{column}");
    }
}

#[test]
fn a_sheet_with_mileposts_keeps_its_sections_when_its_id_is_renamed() {
    let north = ("North", "section_id,length_km,lanes A,1,2 B,1,2 C,1,2");
    let site = site("");
    for id in ["section_id", "Other"] {
        let south = format!("{id},route,from_km,to_km,lanes S,K1,0,1,2");
        deliver(&site, "roads.xlsx", sheets(&[north, ("South", &south)]));
        assert_eq!(listed(&site, "sections").len(), 4, "{id}");
    }
}
