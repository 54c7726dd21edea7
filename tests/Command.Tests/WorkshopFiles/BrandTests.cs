using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Command.WorkshopFiles;

public sealed class BrandTests
{
    [Theory]
    [InlineData("consent_text: false", null)]
    [InlineData("consent_text: No", null)]
    [InlineData("consent_text: true", Workshop.UsualConsentText)]
    [InlineData("consent_text: Send me the slides.", "Send me the slides.")]
    public void Consent_has_the_files_words_or_is_not_asked(string line, string? text) =>
        Assert.Equal(text, Sample.Workshop($"{line}\n{Sample.Yaml}").ConsentText);

    [Theory]
    [InlineData("\"#0A5CFF\"", "#0a5cff", "")]
    [InlineData("003366", "#003366", "")]
    [InlineData("'#f80'", "#ff8800", "")]
    [InlineData("#0a5cff", null, "a # starts a comment")]
    [InlineData("\"red; }\"", null, "is not a colour")]
    public void A_colour_is_hex_digits_and_one_that_became_a_comment_is_noticed(
        string written,
        string? color,
        string finding
    )
    {
        var reading = Sample.Read($"brand:\n  name: Acme\n  color: {written}\n{Sample.Yaml}");

        Assert.Equal(color, reading.Workshop?.Brand.Color);
        Assert.Contains(finding, string.Concat(reading.Problems.Concat(reading.Warnings)), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(
        "<?xml version=\"1.0\"?>\n<!-- drawn -->\n<svg xmlns=\"http://www.w3.org/2000/svg\"/>",
        "image/svg+xml",
        null
    )]
    [InlineData("GIF89a", "image/gif", null)]
    [InlineData("LAB_KEY=<svg >", null, "is not a PNG")]
    [InlineData("", null, "is not a PNG")]
    [InlineData(null, null, "cannot be read")]
    public void A_logo_is_taken_by_its_content_and_a_bad_one_is_only_a_warning(
        string? content,
        string? type,
        string? warning
    )
    {
        using var desk = new Desk();
        desk.Save(content is null ? "elsewhere.png" : "workshops/art/logo.png", content ?? "");

        var workshop = SavedFile
            .Load(desk.Save("workshops/lab.yaml", $"brand: {{logo: art/logo.png}}\n{Sample.Yaml}"))
            .Read()
            .Workshop!;

        Assert.Equal(type, workshop.Brand.Logo?.MediaType);
        Assert.Contains(warning ?? "none", workshop.ReadingWarnings.SingleOrDefault("none"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(2 << 20, "none")]
    [InlineData(20 << 20, "is larger than 2 MB")]
    [InlineData(null, "cannot be read")]
    public void A_logo_that_is_a_link_is_judged_by_what_it_leads_to(int? bytes, string warning)
    {
        using var desk = new Desk();
        var file = desk.Save("workshops/lab.yaml", $"brand: {{logo: logo.gif}}\n{Sample.Yaml}");
        desk.Save(bytes is null ? "elsewhere.gif" : "photo.gif", "GIF89a".PadRight(bytes ?? 0));
        File.CreateSymbolicLink(desk.PathOf("workshops/logo.gif"), "../photo.gif");

        var workshop = SavedFile.Load(file).Read().Workshop!;

        Assert.Equal(warning == "none" ? bytes : null, workshop.Brand.Logo?.Content.Length);
        Assert.Contains(warning, workshop.ReadingWarnings.SingleOrDefault("none"), StringComparison.Ordinal);
    }
}
