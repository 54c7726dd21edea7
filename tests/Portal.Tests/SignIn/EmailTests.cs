using System.Net;
using Minter.ClaimPortal.Operations.Mail;
using Minter.ClaimPortal.Operations.People;
using Minter.Ledger.SignIn;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.SignIn;

public sealed class EmailTests : IDisposable
{
    private const string Address = "attendee1@example.org";
    private const string Show = "Show my key";

    private readonly PrivateSmtp _smtp = new();

    public void Dispose() => _smtp.Dispose();

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task The_code_and_the_link_each_work_once_and_bring_one_key_to_two_devices_after_a_scanner(Store store)
    {
        await using var minter = await TestMinter.StartAsync((await _smtp.SetupAsync()) with { Store = store });
        using Visitor laptop = minter.Visit(),
            phone = minter.Visit(),
            scanner = minter.Visit();
        var asked = await laptop.AskForCodeAsync(Address);
        var (to, code, link) = await _smtp.MailAsync();

        var scanned = await scanner.OpenAsync(link);
        var key = (await phone.PressAsync(link, Show)).Key;

        Assert.Equal((Address, null, "ok"), (to, scanned.Key, await minter.CallAsync(key)));
        Assert.Equal(key, (await laptop.PressAsync(asked, Show, ("code", code.ToLowerInvariant()))).Key);
        Assert.Equal(HttpStatusCode.Forbidden, (await scanner.PressAsync(scanned, Show)).Status);
        Assert.Equal(HttpStatusCode.Forbidden, (await laptop.PressAsync(asked, Show, ("code", code))).Status);
        Assert.DoesNotContain(minter.Log.Lines, line => line.Contains(code, StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_name_that_is_typed_at_a_later_sign_in_does_not_replace_the_rosters()
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());
        await minter.PutRosterAsync($"email,name\n{Address},Attendee One");
        for (var visit = 0; visit < 2; visit++)
        {
            using var visitor = minter.Visit();
            await visitor.MailedAsync(Address, ("name", "Another name"));
            Assert.NotNull((await visitor.EnterAsync((await _smtp.MailAsync(visit)).Code)).Key);
            minter.Clock.Advance(TimeSpan.FromHours(1));
        }

        Assert.Equal("Attendee One", (await minter.AttendeeAsync(Address)).Name);
    }

    [Fact]
    public async Task Wrong_tries_end_the_code_and_ten_minutes_end_the_link_and_the_row()
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());
        using var visitor = minter.Visit();
        var asked = await visitor.MailedAsync(Address);
        var (_, code, link) = await _smtp.MailAsync();
        for (var tries = 0; tries < EmailSignIn.MostWrongTries; tries++)
        {
            await visitor.PressAsync(asked, Show, ("code", "0000"));
        }

        Assert.Null((await visitor.PressAsync(asked, Show, ("code", code))).Key);
        minter.Clock.Advance(CodeMails.Life);
        Assert.Null((await visitor.PressAsync(link, Show)).Key);
        await Eventually.TrueAsync(async () =>
        {
            minter.Clock.Advance(TimeSpan.FromMinutes(1));
            return await minter.RowsAsync<MailedCode>() is [];
        });
    }

    [Fact]
    public async Task A_stranger_sees_the_same_pages_and_limit_as_someone_on_the_roster_and_gets_no_mail()
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());
        await minter.PutRosterAsync($"email\n{Address}");
        using var visitor = minter.Visit();

        for (var count = 1; count <= CodeRequests.PerAddress + 1; count++)
        {
            var (stranger, listed) = (
                await visitor.MailedAsync("attendee2@example.org"),
                await visitor.MailedAsync("attendee1+x@example.org")
            );
            Assert.Equal(
                count > CodeRequests.PerAddress ? HttpStatusCode.TooManyRequests : HttpStatusCode.OK,
                listed.Status
            );
            Assert.Equal(
                (listed.Status, listed.Text.Replace("1+x", "2", StringComparison.Ordinal)),
                (stranger.Status, stranger.Text)
            );
        }

        await _smtp.MailAsync(CodeRequests.PerAddress - 1);
        Assert.Equal([Address, Address, Address], _smtp.Mails.Select(mail => mail.To));
    }

    [Fact]
    public async Task No_link_goes_to_a_host_that_the_asker_has_named()
    {
        await using var minter = await TestMinter.StartAsync(await _smtp.SetupAsync());
        using var client = minter.Client(null);
        client.DefaultRequestHeaders.Host = "other.example";

        await Forms.SubmitAsync(client, Room.ClaimPage, ("email", Address), ("provider", "email"));

        Assert.Matches(@"^\w{4}-\w{4}$", await _smtp.MailAsync() is (_, var code, "") ? code : "with a link");
    }

    [Theory]
    [InlineData("wrong", false, "rejects those in MINTER_SMTP_URL")]
    [InlineData("p@ss", true, "the connection is refused")]
    public async Task A_failing_server_shows_on_the_dashboard_and_to_whoever_asks_next(
        string password,
        bool isDown,
        string cause
    )
    {
        var setup = await _smtp.SetupAsync(password);
        setup.Variables["MINTER_SMTP_URL"] = isDown
            ? $"smtp://127.0.0.1:{Loopback.FreePort()}"
            : setup.Variables["MINTER_SMTP_URL"];
        await using var minter = await TestMinter.StartAsync(setup);
        using Visitor visitor = minter.Visit(),
            organizer = await minter.OrganizerAsync();

        await visitor.AskForCodeAsync(Address);

        await Eventually.TrueAsync(async () =>
            (await organizer.OpenAsync(Room.Dashboard)).Text.Contains(
                "The last sign-in mail was not sent",
                StringComparison.Ordinal
            )
        );
        Assert.Contains(cause, (await organizer.OpenAsync(Room.Dashboard)).Text, StringComparison.Ordinal);
        Assert.Contains("could not be sent", (await visitor.AskForCodeAsync(Address)).Text, StringComparison.Ordinal);
    }
}
