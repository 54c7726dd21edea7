using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Organizing;

public sealed class ConsentTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task One_export_has_each_person_who_opted_in_once_with_the_words_that_they_agreed_to(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var lab = minter.Workshop;
        minter.Workshop = lab with { Slug = "autumn", ConsentText = "Send me the <slides>." };
        using Visitor both = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        await minter.ClaimAsync(both, "both@example.org", ("opt_in", "yes"), ("name", "=Both"));
        await minter.ClaimAsync("no@example.org");
        minter.Clock.Advance(TimeSpan.FromHours(1));
        var code = (await organizer.OpenAsync("/admin/w/autumn/projector")).Of("#room-code")!;
        var form = await both.OpenAsync("/w/autumn");
        Assert.Equal("Send me the <slides>.", form.Of("label.check"));
        await both.PressAsync(form, "Get my key", ("email", "Both@example.org"), ("code", code), ("opt_in", "yes"));

        minter.Workshop = lab with { ConsentText = null };
        Assert.Empty((await minter.ClaimAsync("unasked@example.org", ("opt_in", "yes"))).All("[name=opt_in]"));
        Assert.Single((await both.OpenAsync(Room.KeyPage)).All("[name=opt_in]"));

        Assert.Equal(
            [
                "email,name,email_verified,opted_in_at,consent_text,workshops",
                "\"Both@example.org\",\"'=Both\",no,2027-04-14T11:00:00Z,\"Send me the <slides>.\",\"autumn lab\"",
            ],
            (await organizer.OpenAsync("/admin/opted-in.csv")).Html.Trim().Split("\r\n")
        );
    }
}
