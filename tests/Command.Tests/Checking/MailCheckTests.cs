using Minter.Tests.Command.WorkshopFiles;

namespace Minter.Tests.Command.Checking;

public sealed class MailCheckTests : IDisposable
{
    private readonly Desk _desk = new();

    public void Dispose() => _desk.Dispose();

    [Theory]
    [InlineData(
        "email",
        "smtp.office365.com",
        "max_keys: 300",
        "30 mails a minute, so the last of 300 people waits 10 minutes"
    )]
    [InlineData(
        "email",
        "email-smtp.eu-west-1.amazonaws.com",
        "max_keys: 300",
        "sandbox sends 200 mails a day, too few for 300"
    )]
    [InlineData("email", "smtp.resend.com", "max_keys: 101", "free plan sends 100 mails a day")]
    [InlineData("email", "lab%40gmail.com:secret@SMTP.gmail.com", "max_keys: 600", "Gmail sends 500 mails a day")]
    [InlineData("email", "smtp.resend.com", "", "without max_keys any number")]
    [InlineData("email", "lab%40example.org:secret@smtp.gmail.com", "max_keys: 600", null)]
    [InlineData("email", "smtp.office365.com", "max_keys: 150", null)]
    [InlineData("email", "mail.example.org", "max_keys: 300", null)]
    [InlineData("room-code", "smtp.resend.com", "max_keys: 300", null)]
    public async Task A_known_server_that_cannot_carry_the_room_is_a_warning(
        string signIn,
        string server,
        string places,
        string? warning
    )
    {
        _desk.Variables["MINTER_SIGN_IN"] = signIn;
        _desk.Variables["MINTER_SMTP_URL"] = $"smtp://{server}";

        var ended = await _desk.RunAsync("check", _desk.Save("lab.yaml", Sample.With("max_keys: 300", places)));

        ended.AssertSays(0, warning ?? "0 errors");
        Assert.Equal(warning is not null, ended.Out.Contains("MINTER_SIGN_IN", StringComparison.Ordinal));
    }
}
