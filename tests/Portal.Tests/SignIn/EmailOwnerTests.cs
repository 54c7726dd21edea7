using System.Net;
using Minter.ClaimPortal.Operations.Keys;
using Minter.Ledger.SignIn;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.SignIn;

public sealed class EmailOwnerTests : IDisposable
{
    private const string Kim = "kim@example.org";

    private readonly PrivateSmtp _smtp = new();

    public void Dispose() => _smtp.Dispose();

    [Theory]
    [InlineData("kim+x@example.org", Kim)]
    [InlineData("\u212Aim@example.org", Kim)]
    [InlineData(Kim, "kim+x@example.org")]
    [InlineData("kim+x@example.org", "\u212Aim@example.org")]
    public async Task The_mail_goes_to_the_owner_whoever_has_typed_another_spelling(string claimed, string asked)
    {
        await using var minter = await StartAsync();
        Assert.NotNull((await minter.ClaimAsync(claimed)).Key);

        await minter.MailedAsync(asked);

        Assert.Equal(Kim, (await _smtp.MailAsync()).To);
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task The_owner_gets_a_key_after_an_impostor_is_revoked_and_none_after_being_revoked_too(Store store)
    {
        await using var minter = await StartAsync(store);
        using Visitor impostor = minter.Visit(),
            owner = minter.Visit(),
            again = minter.Visit();
        var taken = (await minter.ClaimAsync(impostor, Kim)).Key;
        await RevokeAsync(minter);

        await owner.MailedAsync(Kim);
        var own = (await owner.EnterAsync(await _smtp.CodeForAsync(Kim))).Key;

        Assert.Equal(("ok", "key_revoked"), (await minter.CallAsync(own), await minter.CallAsync(taken)));
        Assert.Null((await impostor.OpenAsync(Room.KeyPage)).Key);
        await RevokeAsync(minter);
        await again.MailedAsync(Kim);
        await again.EnterAsync((await _smtp.MailAsync(1)).Code);
        Assert.Equal(2, await minter.KeyCountAsync());
    }

    [Fact]
    public async Task The_owner_of_a_listed_address_gets_a_key_after_its_impostor_is_erased()
    {
        await using var minter = await StartAsync();
        using Visitor owner = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        await minter.PutRosterAsync($"email\n{Kim}");
        await minter.ClaimAsync(Kim);
        var page = $"{Room.Dashboard}/keys/{(await minter.AttendeeAsync(Kim)).KeyId}";
        await RevokeAsync(minter);

        Assert.Contains("upload the roster again", (await organizer.PressAsync(page, "Erase personal data")).Feedback);
        await minter.PutRosterAsync($"email\n{Kim}");

        await owner.MailedAsync(Kim);
        Assert.Equal("ok", await minter.CallAsync((await owner.EnterAsync(await _smtp.CodeForAsync(Kim))).Key));
    }

    [Fact]
    public async Task A_key_keeps_its_name_from_the_roster_when_its_owner_signs_in()
    {
        await using var minter = await StartAsync();
        using var owner = minter.Visit();
        await minter.PutRosterAsync($"email,name\n{Kim},Kim Listed");
        await minter.ClaimAsync(Kim);

        await owner.MailedAsync(Kim);
        await owner.EnterAsync(await _smtp.CodeForAsync(Kim));

        Assert.Equal("Kim Listed", Assert.Single(await minter.RowsAsync<Ledger.Keys.KeyRow>()).Name);
    }

    [Fact]
    public async Task The_key_page_in_another_browser_says_where_the_key_is()
    {
        await using var minter = await StartAsync();
        using var laptop = minter.Visit();
        await minter.ClaimAsync(Kim);

        Assert.Contains("This browser does not have your key", (await laptop.OpenAsync(Room.KeyPage)).Of("#no-key"));
        Assert.Null((await laptop.OpenAsync("/w/lab")).Of("#no-key"));
    }

    [Fact]
    public async Task A_right_code_and_link_outlast_a_pause_and_the_link_brings_the_name_and_consent()
    {
        await using var minter = await StartAsync();
        using Visitor laptop = minter.Visit(),
            phone = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        await laptop.MailedAsync(Kim, ("name", "Kim K"), ("opt_in", "yes"));
        var (_, code, link) = await _smtp.MailAsync();
        var paused = await organizer.PressAsync(Room.Dashboard, "Pause workshop");

        var byCode = await laptop.EnterAsync(code);
        var byLink = await phone.PressAsync(link, "Show my key");
        await organizer.PressAsync(paused, "Resume workshop");

        Assert.All([byCode, byLink], page =>
            Assert.Matches("the workshop is paused. Your .* is not used up", page.Text)
        );
        var key = (await phone.PressAsync(byLink, "Show my key")).Key;
        Assert.True(await minter.AttendeeAsync(Kim) is { Name: "Kim K", OptedInAt: not null });
        Assert.Equal(("ok", key), (await minter.CallAsync(key), (await laptop.PressAsync(byCode, "Show my key")).Key));
        Assert.True(await minter.RowsAsync<MailedCode>() is [{ Name: null, TypedEmail: null }]);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_workshop_that_is_over_mails_only_those_who_hold_a_key(bool hasClosed)
    {
        await using var minter = await StartAsync();
        await minter.ClaimAsync(Kim);
        minter.Workshop = hasClosed
            ? minter.Workshop with
            {
                ClaimsCloseAt = TestClock.DefaultStart,
            }
            : minter.Workshop with
            {
                IsActive = false,
            };
        using var kim = minter.Visit();

        var stranger = await minter.MailedAsync("bob@example.org");
        var holder = await kim.MailedAsync(Kim);

        Assert.Equal(holder.Text, stranger.Text.Replace("bob", "kim"));
        Assert.Equal(Room.KeyPage, (await kim.EnterAsync(await _smtp.CodeForAsync(Kim))).Path);
        Assert.Single(_smtp.Mails);
    }

    [Fact]
    public async Task A_workshop_that_closed_without_keys_says_so_to_an_old_form()
    {
        await using var minter = await StartAsync();
        using var visitor = minter.Visit();
        var form = await visitor.OpenAsync(Room.ClaimPage);
        minter.Workshop = minter.Workshop with { ClaimsCloseAt = TestClock.DefaultStart };

        var answer = await visitor.PressAsync(form, "Email me a code", ("email", Kim));

        Assert.Equal(HttpStatusCode.Conflict, answer.Status);
        Assert.Empty(await minter.RowsAsync<MailedCode>());
    }

    private static async Task RevokeAsync(TestMinter minter) =>
        await minter.Get<KeyOperations>().RevokeAsync(minter.Workshop, (await minter.AttendeeAsync(Kim)).KeyId, "test");

    private async Task<TestMinter> StartAsync(Store store = Store.Embedded)
    {
        var setup = await _smtp.SetupAsync();
        setup.Variables["MINTER_SIGN_IN"] = "email,room-code";
        return await TestMinter.StartAsync(setup with { Store = store });
    }
}
