using System.IO.Compression;
using System.Security;
using System.Text;
using Minter.Ledger.Rosters;
using static Minter.Tests.Ledger.Rosters.Readings;

namespace Minter.Tests.Ledger.Rosters;

public sealed class RosterWorkbookTests
{
    private const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    [Theory]
    [InlineData("<c><v>2.2999999999999998</v></c>", "General", "2.3")]
    [InlineData("<c><v>12.125</v></c>", "General", "12.125")]
    [InlineData("<c s='1'><v>1500</v></c>", "#,##0", "1500")]
    [InlineData("<c s='1'><v>5</v></c>", "[$$-409]#,##0.00;[Red]-[$$-409]#,##0.00", "5")]
    [InlineData("<c s='1'><v>5</v></c>", "_(\"$\"* #,##0.00_);_(\"$\"* \\(#,##0.00\\);_(@_)", "5")]
    [InlineData("<c><f>10/3</f><v>3.3333333333333335</v></c>", "General", "3.333333333")]
    public void A_number_is_never_ambiguous(string cell, string format, string dollars) =>
        AssertRead(WithBudget(cell, format), $"a|||{dollars}");

    [Theory]
    [InlineData("<c s='1'><v>46144</v></c>", "d-mmm", "\"2026-05-02 00:00:00\" is not a number")]
    [InlineData("<c s='2'><v>46144</v></c>", "General", "is not a number")]
    [InlineData("<c s='1'><v>0.5</v></c>", "0%", "\"50%\" is not a number")]
    [InlineData("<c s='1'><v>5</v></c>", "#,##0.00\\ [$€-407]", "another currency")]
    [InlineData("<c s='1'><v>5</v></c>", "[$$-1009]0.00", "another currency")]
    [InlineData("<c s='1'><v>5</v></c>", "\"CHF\" 0.00", "\"CHF 5\" is not a number")]
    [InlineData("<c t='e'><f>1/0</f><v>#DIV/0!</v></c>", "General", "the error of a formula")]
    [InlineData("<c><f>1+1</f><v/></c>", "General", "no saved result")]
    [InlineData("<c><f>1+1</f><v>0</v></c>", "General", "no saved result")]
    [InlineData("<c t='b'><v>1</v></c>", "General", "is not a number")]
    [InlineData("<c t='inlineStr'><is><t>1.500</t></is></c>", "General", "is ambiguous")]
    public void What_is_not_dollars_is_refused(string cell, string format, string error) =>
        AssertRefused(WithBudget(cell, format), error);

    [Fact]
    public void Shared_text_is_read_without_its_markup()
    {
        const string Strings =
            "<si><r><t>Attendee_x000D_</t></r><r><t>A</t></r><rPh sb='0' eb='1'><t>reading</t></rPh></si>";

        AssertRead(
            Open([Data(Row("email", "name"), $"<row>{Text("a@example.org")}<c t='s'><v>0</v></c></row>")], Strings),
            "a|Attendee A"
        );
    }

    [Fact]
    public void The_first_visible_sheet_with_people_is_read_and_the_others_are_named()
    {
        string[] sheets = [People("hidden"), Data(Row("Contact", "z@example.org")), People("a"), People("b"), Data()];

        AssertRead(
            Open(sheets, hidden: 0),
            "a",
            "Only the sheet \"S2\" is read, and not \"S1\", \"S3\", \"S0\" (hidden)"
        );
        AssertRefused(Open([People("a"), Data()], hidden: 0), "No visible sheet");
        AssertRefused(Open([]), "No visible sheet");
        AssertRead(Open([Data()]), "");
    }

    [Fact]
    public void Hidden_rows_and_merged_cells_count_with_a_note()
    {
        var rows = Data(
            Row("email", "team"),
            Row("a@example.org", "Red"),
            $"<row r='3' hidden='1'>{Text("b@example.org")}</row>"
        );

        var reading = Open([$"{rows}<mergeCells><mergeCell ref='B2:B3'/></mergeCells>"]);

        AssertRead(reading, "a||Red; b||Red", "Hidden and filtered rows are read like the others: row 3");
        AssertRead(reading, "a||Red; b||Red", "A merged cell");
    }

    [Theory]
    [InlineData("", "<si><t>text</t></si>", 5_500_000, "", "unpacks to more than 100 MB")]
    [InlineData("", "<si/>", 500_001, "", "500,000 different texts")]
    [InlineData("<si><t>", "a", 1_000_000, "</t></si>", "more than 500 KB")]
    [InlineData("<si>", "<r/>", 1_000_000, "</si>", "more than 500 KB")]
    [InlineData("<!--", "<", 1_000_000, "-->", "more than 500 KB")]
    [InlineData("", "<si>", 100, "", "nested too deeply")]
    public void A_small_file_that_unpacks_to_too_much_is_refused(
        string start,
        string piece,
        int times,
        string end,
        string error
    ) =>
        AssertRefused(
            Open([People("a")], new StringBuilder(start + end).Insert(start.Length, piece, times).ToString()),
            error
        );

    [Fact]
    public void So_are_cells_far_apart()
    {
        AssertRefused(
            Open([Data("<row r='1048576'><c r='XFD1048576'><v>1</v></c></row>")]),
            "Row 1048576: A roster can have 5,000 columns"
        );
        AssertRefused(
            Open([Data([.. Enumerable.Range(1, 500).Select(row => $"<row><c r='GAA{row}'><v>1</v></c></row>")])]),
            "2,000,000 cells"
        );
    }

    [Fact]
    public void Entities_and_damage_are_refused()
    {
        AssertRefused(
            Open([Data(Row("email"), Row("&a;"))], prolog: "<!DOCTYPE worksheet [<!ENTITY a 'a@example.org'>]>"),
            "damaged"
        );
        AssertRefused(Open([Data("<row><c t='s'><v>7</v></c></row>")]), "damaged");
        AssertRefused(RosterReader.Read([0xD0, 0xCF, 0x11, 0xE0]), "old .xls format");
    }

    private static string Text(string text) => $"<c t='inlineStr'><is><t>{text}</t></is></c>";

    private static string Row(params string[] cells) => $"<row>{string.Concat(cells.Select(Text))}</row>";

    private static string Data(params string[] rows) => $"<sheetData>{string.Concat(rows)}</sheetData>";

    private static string People(string mailbox) => Data(Row("email"), Row($"{mailbox}@example.org"));

    private static RosterReading WithBudget(string cell, string format) =>
        Open([Data(Row("email", "budget"), $"<row>{Text("a@example.org")}{cell}</row>")], format: format);

    /// <param name="format">That of style 1. Style 2 is a built-in date.</param>
    private static RosterReading Open(
        string[] sheets,
        string strings = "",
        string format = "0",
        int? hidden = null,
        string prolog = ""
    )
    {
        var listed = sheets.Select(
            (_, at) =>
                $"<sheet name='S{at}' sheetId='{at + 1}' r:id='s{at}' state='{(at == hidden ? "hidden" : "visible")}'/>"
        );
        (string Name, string Kind, string Xml)[] parts =
        [
            (
                "workbook",
                "sheet.main",
                $"<workbook {Main} xmlns:r='{Relations}'><sheets>{string.Concat(listed)}</sheets><calcPr fullCalcOnLoad='1'/></workbook>"
            ),
            ("sharedStrings", "sharedStrings", $"<sst {Main}>{strings}</sst>"),
            (
                "styles",
                "styles",
                $"<styleSheet {Main}><numFmts><numFmt numFmtId='164' formatCode='{SecurityElement.Escape(format)}'/></numFmts>"
                    + "<cellXfs><xf numFmtId='0'/><xf numFmtId='164'/><xf numFmtId='14'/></cellXfs></styleSheet>"
            ),
            .. sheets.Select((sheet, at) => ($"s{at}", "worksheet", $"{prolog}<worksheet {Main}>{sheet}</worksheet>")),
        ];
        var types = parts.Select(part =>
            $"<Override PartName='/xl/{part.Name}.xml' "
            + $"ContentType='application/vnd.openxmlformats-officedocument.spreadsheetml.{part.Kind}+xml'/>"
        );
        return RosterReader.Read(
            Zip([
                (
                    "[Content_Types].xml",
                    "<Types xmlns='http://schemas.openxmlformats.org/package/2006/content-types'>"
                        + "<Default Extension='rels' ContentType='application/vnd.openxmlformats-package.relationships+xml'/>"
                        + $"{string.Concat(types)}</Types>"
                ),
                ("_rels/.rels", Links([("workbook", "officeDocument")])),
                ("xl/_rels/workbook.xml.rels", Links(parts.Skip(1).Select(part => (part.Name, part.Kind)))),
                .. parts.Select(part => ($"xl/{part.Name}.xml", part.Xml)),
            ])
        );
    }

    private static string Links(IEnumerable<(string Name, string Kind)> parts) =>
        "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
        + string.Concat(
            parts.Select(part =>
                $"<Relationship Id='{part.Name}' Type='{Relations}/{part.Kind}' Target='/xl/{part.Name}.xml'/>"
            )
        )
        + "</Relationships>";

    private static byte[] Zip((string Path, string Xml)[] entries)
    {
        using var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            foreach (var (path, xml) in entries)
            {
                using var writer = new StreamWriter(zip.CreateEntry(path).Open());
                writer.Write(xml);
            }
        }

        return file.ToArray();
    }
}
