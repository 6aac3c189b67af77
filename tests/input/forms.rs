//! One survey, saved in each ordinary form, gives the same observations or a message that names the cause.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use serde_json::json;

use super::{deliver, listed, problems, put, site};

const CLEAN: &str = include_str!("../../fixtures/input/survey.csv");
const HEADER: [&str; 8] = ["section_id", "name", "family", "length_km", "lanes", "date", "pci", "aadt"];
const LENGTH: usize = 3;
const DATE: usize = 5;

fn rows() -> Vec<Vec<String>> {
    let records = csv::Reader::from_reader(CLEAN.as_bytes()).into_records();
    records.map(|record| record.unwrap().iter().map(Into::into).collect()).collect()
}

/// The survey with another delimiter, and each cell rewritten by its column.
fn written(delimiter: u8, cell: impl Fn(usize, &str) -> String) -> String {
    let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
    writer.write_record(HEADER).unwrap();
    for row in rows() {
        writer.write_record(row.iter().enumerate().map(|(i, text)| cell(i, text))).unwrap();
    }
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

fn delimited(delimiter: u8) -> String {
    written(delimiter, |_, text| text.into())
}

fn dated(format: &str) -> String {
    let spelled = |text: &str| text.parse::<chrono::NaiveDate>().unwrap().format(format).to_string();
    written(b',', |i, text| if i == DATE { spelled(text) } else { text.into() })
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn objects() -> Vec<serde_json::Value> {
    let value = |i: usize, text: &String| text.parse::<f64>().ok().filter(|_| i > 0).map_or(json!(text), |n| json!(n));
    rows().iter().map(|row| row.iter().enumerate().map(|(i, text)| (HEADER[i], value(i, text))).collect()).collect()
}

/// With a sheet of notes first, the table away from the corner, and ids as numbers that a format pads.
fn workbook() -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "Surveyed by van").unwrap();
    let sheet = book.add_worksheet();
    sheet.write(0, 1, "Pavement survey").unwrap().write_row(2, 1, HEADER).unwrap();
    for (r, row) in (3..).zip(rows()) {
        for (c, text) in (1..).zip(&row) {
            let format = |code| Format::new().set_num_format(code);
            match (text.as_str(), text.parse::<f64>()) {
                ("0101", _) => sheet.write_with_format(r, c, 101, &format("0000")),
                ("381.10", _) => sheet.write_with_format(r, c, 381.1, &format("0.00")),
                (_, Ok(number)) => sheet.write(r, c, number),
                _ if usize::from(c) == DATE + 1 => {
                    sheet.write_with_format(r, c, ExcelDateTime::parse_from_str(text).unwrap(), &format("dd/mm/yy"))
                }
                _ => sheet.write(r, c, text),
            }
            .unwrap();
        }
    }
    book.save_to_buffer().unwrap()
}

#[track_caller]
fn assert_reads_clean(form: &str, settings: &str, content: impl AsRef<[u8]>) {
    let site = site(settings);
    deliver(&site, "survey.dat", content);
    let keys = ["0101,2021-03-04", "0101,2023-10-25", "1 100002,2022-11-12", "381.10,2021-03-04", "381.10,2023-06-07"];
    let with =
        |values: [f64; 5]| keys.iter().zip(values).map(|(key, value)| format!("{key},{value:?}")).collect::<Vec<_>>();
    assert_eq!(listed(&site, "condition"), with([62.5, 55.0, 31.0, 88.0, 84.25]), "{form}");
    assert_eq!(listed(&site, "traffic"), with([12500.0, 13100.0, 450.0, 1234.0, 980.0]), "{form}");
    let sections = [
        "0101,\"Main Street, north\",asphalt,,1.25,2.0,,,,,,,false",
        "1 100002,Mill Road,asphalt,,2.125,2.0,,,,,,,false",
        "381.10,Rue de l'Église,concrete,,0.4,4.0,,,,,,,false",
    ];
    assert_eq!(listed(&site, "sections"), sections, "{form}");
    assert_eq!(problems(&site, false), [""; 0], "{form}");
}

#[test]
fn delimiters_and_line_ends() {
    assert_reads_clean("clean", "", CLEAN);
    for delimiter in *b";\t|" {
        assert_reads_clean(&format!("delimiter {delimiter}"), "", delimited(delimiter));
    }
    assert_reads_clean("declared", "", format!("sep=;\n{}", delimited(b';')));
    assert_reads_clean("spaced", "", CLEAN.replace(',', ", ").replace(",  ", ", "));
    assert_reads_clean("CR LF", "", CLEAN.replace('\n', "\r\n"));
    assert_reads_clean("CR", "", CLEAN.trim_end().replace('\n', "\r"));
}

#[test]
fn encodings() {
    let marked = format!("\u{feff}{CLEAN}");
    assert_reads_clean("UTF-8 with a mark", "", &marked);
    for text in [CLEAN, &marked] {
        assert_reads_clean("UTF-16LE", "", utf16(text, u16::to_le_bytes));
        assert_reads_clean("UTF-16BE", "", utf16(text, u16::to_be_bytes));
    }
    assert_reads_clean("Windows-1252", "", encoding_rs::WINDOWS_1252.encode(CLEAN).0);
    assert_reads_clean("Mac", "[input]\nencoding = \"macintosh\"", encoding_rs::MACINTOSH.encode(CLEAN).0);
    assert_reads_clean("separate accents", "", CLEAN.replace('É', "E\u{301}"));
}

#[test]
fn titles_totals_and_headers() {
    let (header, body) = CLEAN.split_once('\n').unwrap();
    assert_reads_clean(
        "titles",
        "",
        format!("Pavement survey\nDate,2024-01-05\n\n{CLEAN},,,,,,,\n\nTotal,,,7.4,,,,28264\n"),
    );
    assert_reads_clean("two files joined", "", format!("{CLEAN}{CLEAN}"));
    assert_reads_clean("joined, in capitals", "", format!("{CLEAN}{}\n{body}", header.to_uppercase()));
    let words = "Section ID , NAME,Family,Length (km),Lanes,Survey Date,PCI (0-100),AADT [veh/day]";
    assert_reads_clean("words", "", format!("{words}\n{body}"));
    assert_reads_clean("units row", "", format!("{}\n,,,km,,yyyy-mm-dd,-,veh/day\n{body}", header.replace("_km", "")));
    let mapped = "[columns]\nsection_id = [\"OTHER\", \"SECNUM\"]\npci = \"Score\"";
    assert_reads_clean("mapped", mapped, CLEAN.replace("section_id", "secnum").replace("pci", "SCORE"));
}

#[test]
fn numbers() {
    let grouped = |text: &str, mark: &str| match text.len().checked_sub(3) {
        Some(at @ 1..) => format!("{}{mark}{}", &text[..at], &text[at..]),
        _ => text.into(),
    };
    let continental = |mark| {
        written(b';', |i, text| match i {
            LENGTH | 6 => text.replace('.', ","),
            7 => grouped(text, mark),
            _ => text.into(),
        })
    };
    assert_reads_clean("1.234 and 62,5", "", continental("."));
    assert_reads_clean("1 234 and 62,5", "", continental("\u{202f}"));
    assert_reads_clean("1,234", "", written(b',', |i, text| if i == 7 { grouped(text, ",") } else { text.into() }));
}

#[test]
fn dates() {
    for format in ["%m/%d/%Y", "%d/%m/%Y", "%d.%m.%y", "%e %B %Y", "%b %-d, %Y", "%Y%m%d", "%FT23:30:00-05:00"] {
        assert_reads_clean(format, "", dated(format));
    }
    for format in ["%Y%m%d12", "%Y%m%d1230", "%Y%m%d123059"] {
        assert_reads_clean(format, "", dated(format));
    }
    let serial = |text: &str| 25_569 + text.parse::<chrono::NaiveDate>().unwrap().to_epoch_days();
    assert_reads_clean(
        "serials",
        "",
        written(b',', |i, text| if i == DATE { serial(text).to_string() } else { text.into() }),
    );
}

#[test]
fn workbooks_and_json() {
    assert_reads_clean("xlsx", "", workbook());
    assert_reads_clean("xls", "", include_bytes!("../../fixtures/input/survey.xls"));
    let lines: String = objects().iter().map(|object| format!("{object}\n")).collect();
    assert_reads_clean("JSON Lines", "", lines.replace("\"381.10\"", "381.10"));
    assert_reads_clean("a JSON list", "", format!("{:#}", json!(objects())));
    let feature = |properties| json!({ "type": "Feature", "geometry": null, "properties": properties });
    let features: Vec<_> = objects().into_iter().map(feature).collect();
    assert_reads_clean("GeoJSON", "", json!({ "type": "FeatureCollection", "features": features }).to_string());
}

#[test]
fn what_cannot_be_read_for_sure_is_refused_with_its_cause() {
    let cyrillic = encoding_rs::WINDOWS_1251.encode("section_id,name\nA,Тверская\n").0;
    let cases: [(&[u8], &str); 15] = [
        (b"section_id,date,pci,aadt\nA,2021,60,90\nsection_id,date,aadt,pci\nB,2021,80,70\n", "line 3 is a header"),
        (b"section_id,date,pci\nA,2021,60\nPCI,Date,Section ID\n70,2021,12\n", "line 3 is a header"),
        (b"section_id\tdate\taadt\nA\t2021\t12.500\nB\t2021\t950\n", "set decimal"),
        (b"section_id|date|aadt\nA|2021|12.500\nB|2021|950\n", "set decimal"),
        (b"section_id,date,pci\nA,03/04/2021,60\n", "set date_order"),
        (b"section_id,date,pci\nA,13/04/2021,60\nB,04/13/2021,60\n", "mixes"),
        (b"section_id;length_m\nA;1.250\n", "set decimal"),
        (&cyrillic, "encoding = "),
        (b"section_id,date,pci\nA,2021,60\n\"B,2021,61\nC,2021,62\n", "quote opened on line 3"),
        (b"section_id,date,pci,pci\nA,2021,60,70\n", "could both be pci"),
        (b"section_id,Length\nA,120\n", "no known unit"),
        (b"section_id,pci\nA,60\n", "has no date"),
        (b"section_id,date,iri_m_km\nA,2021,1.2\n", "the index is pci"),
        (b"PK\x03\x04 cut short", "workbook"),
        (b"{\"features\": [{\"properties\": {\"section_id\": \"A\"}},", "not valid JSON"),
    ];
    for (content, cause) in cases {
        let site = site("");
        put(&site, "survey.csv", content);
        let message = site.fails(&["check"]);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_setting_settles_what_is_ambiguous() {
    let site = site("[input]\ndate_order = \"day_first\"\ndecimal = \",\"");
    deliver(&site, "survey.csv", "section_id;date;aadt\nA;03/04/2021;1.250\n");
    assert_eq!(listed(&site, "traffic"), ["A,2021-04-03,1250.0"]);
}

#[test]
fn past_a_limit_a_file_is_refused() {
    let cases = [
        (format!("section_id{}\n", ",x".repeat(2_000)), "2000 columns"),
        (format!("section_id,name\nA,{}\n", "x".repeat((1 << 20) + 1)), "cell over the limit"),
        (format!("section_id,name\nA,{}\n", "x".repeat(9 << 20)), "limit of 8 MiB for a row"),
        (format!("{{\"features\": {}", "[".repeat(100)), "nested deeper"),
    ];
    for (content, cause) in cases {
        let site = site("");
        put(&site, "big.csv", content);
        let message = site.fails(&["check"]);
        assert!(message.contains(cause), "{message}");
    }
    let site = site("");
    std::fs::File::create(site.path("inbox/sparse.csv")).unwrap().set_len(3 << 30).unwrap();
    assert!(site.fails(&["check"]).contains("over the limit of 2048 MiB"));
}

#[test]
fn a_workbook_that_claims_to_unpack_past_the_limit_is_not_unpacked() {
    let mut book = workbook();
    // Each entry of a zip file's directory gives its unpacked size at byte 24.
    let entry = book.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    book[entry + 24..entry + 28].copy_from_slice(&(3_u32 << 30).to_le_bytes());
    let site = site("");
    put(&site, "survey.xlsx", book);
    assert!(site.fails(&["check"]).contains("it unpacks to 3072 MiB"));
}
