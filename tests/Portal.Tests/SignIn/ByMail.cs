using System.Net;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.SignIn;

/// <summary>What someone does to sign in by email.</summary>
internal static class ByMail
{
    public const string CodePage = "/w/lab/email";

    public static Task<Seen> AskForCodeAsync(this Visitor visitor, string email, params (string, string)[] more) =>
        visitor.PressAsync(Room.ClaimPage, "Email me a code", [("email", email), .. more]);

    /// <summary>Asks, and gives the refusal or the code's page once the mail has left the line.</summary>
    public static async Task<Seen> MailedAsync(this Visitor visitor, string email, params (string, string)[] more)
    {
        var page = await visitor.AskForCodeAsync(email, more);
        await Eventually.TrueAsync(async () =>
            page.Status != HttpStatusCode.OK || !(page = await visitor.OpenAsync(CodePage)).Text.Contains("in line")
        );
        return page;
    }

    /// <summary>From a browser of its own.</summary>
    public static async Task<Seen> MailedAsync(this TestMinter minter, string email)
    {
        using var visitor = minter.Visit();
        return await visitor.MailedAsync(email);
    }

    public static Task<Seen> EnterAsync(this Visitor visitor, string code) =>
        visitor.PressAsync(CodePage, "Show my key", ("code", code));

    public static Task ReadsAsync(this Visitor visitor, string path, string text) =>
        Eventually.TrueAsync(async () => (await visitor.OpenAsync(path)).Text.Contains(text), $"{path} says: {text}");
}
