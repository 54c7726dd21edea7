using System.Globalization;
using System.Text;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Tests.Command.WorkshopFiles;

public sealed class FileFormTests
{
    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void The_encoding_does_not_matter(string name, bool marked)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        byte[] bytes =
        [
            .. marked ? encoding.GetPreamble() : [],
            .. encoding.GetBytes(Sample.Yaml.ReplaceLineEndings("\r\n")),
        ];

        Sample.AssertSameAsClean(WorkshopReader.Parse(bytes, "lab.yaml"));
    }

    [Theory]
    [InlineData(1251, "Большой зал")]
    [InlineData(932, "大会議室の奥")]
    public void Another_code_page_is_refused_and_not_garbled(int codePage, string location)
    {
        var bytes = CodePagesEncodingProvider.Instance.GetEncoding(codePage)!.GetBytes($"location: {location}\n");

        Assert.Contains(
            "code page",
            Assert.Single(WorkshopReader.Parse(bytes, "lab.yaml").Problems).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_stray_byte_in_a_utf8_file_is_named_by_its_line()
    {
        byte[] bytes = [.. Encoding.UTF8.GetBytes(Sample.Yaml), (byte)'#', 0xE9, (byte)'\n'];

        Assert.Equal(28, Assert.Single(WorkshopReader.Parse(bytes, "lab.yaml").Problems).Line);
    }

    [Theory]
    [InlineData("\n", "\r\n")]
    [InlineData("\n", "\r")]
    [InlineData("Data Days", "Data\u00A0Days")]
    [InlineData("true", "Yes")]
    [InlineData("true", "True")]
    [InlineData("true", "\"ON\"")]
    [InlineData("2.5", "$2.50")]
    [InlineData("2.5", "\"2.5\"")]
    [InlineData("2.5", "2.5 USD")]
    [InlineData("2.5", "2,50")]
    [InlineData("2.5", "25e-1")]
    [InlineData("2.5", "!!float 2.5")]
    [InlineData("1500", "$1,500.00")]
    [InlineData("1500", "1.500,00")]
    [InlineData("1500", "1_500")]
    [InlineData("1500", "1\u00A0500")]
    [InlineData("300", "'300'")]
    [InlineData("300", "300.0")]
    [InlineData("monthly", "Monthly")]
    [InlineData("14T11:45:00+02:00", "14 11:45:00+02:00")]
    [InlineData("14T11:45:00+02:00", "14 11:45 +0200")]
    [InlineData("14T11:45:00+02:00", "14t11:45:00.000+02")]
    [InlineData("14T14:45:00+02:00", "14 2:45 PM UTC+2")]
    [InlineData("14T11:45:00+02:00", "14 11:45\ntime_zone: Europe/Berlin")]
    [InlineData("[example.org]", "\"@Example.ORG\"")]
    [InlineData("[example.org]", "\n- example.org\n-")]
    [InlineData("[example.org]", "[@example.org]")]
    [InlineData("slug:", "%YAML 1.2\n---\nslug:")]
    [InlineData("slug:", "---\n---\n# a comment\nslug:")]
    [InlineData("max_keys: 300\n", "max_keys: 300")]
    [InlineData("max_keys: 300\n", "max_keys: 300\n---\n")]
    [InlineData("max_keys: 300\n", "max_keys: 300\n...\n---\n# nothing\n---\n")]
    [InlineData("    max_keys: 300", "  max_keys: 300")]
    public void Another_spelling_gives_the_same_workshop(string clean, string saved) =>
        Sample.AssertSameAsClean(Sample.Read(Sample.With(clean, saved)));

    [Theory]
    [InlineData("x-prices")]
    [InlineData("defaults")]
    public void Anchors_and_merge_keys_are_followed_and_a_blocks_own_field_wins(string holder)
    {
        var yaml =
            $"{holder}: &prices {{price_in_per_mtok: 3, price_out_per_mtok: 99}}\n"
            + Sample.With("price_in_per_mtok: 3.00", "<<: [*prices]");

        Sample.AssertSameAsClean(Sample.Read(yaml));
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    [InlineData("th-TH")]
    [InlineData("ar-SA")]
    public void The_locale_does_not_matter(string locale)
    {
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new(locale);
        var reading = Sample.Read(Sample.With("  models:", "  budget_reset: NEVER\n  models:"));
        CultureInfo.CurrentCulture = before;

        Sample.AssertSameAsClean(reading);
    }
}
