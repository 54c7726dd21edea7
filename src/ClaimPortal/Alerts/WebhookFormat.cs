using System.Text.RegularExpressions;
using Minter.Ledger.Alerts;

namespace Minter.ClaimPortal.Alerts;

/// <summary>The body that one chat service takes. Each reads other characters as markup, and a workshop's name may hold any.</summary>
/// <param name="Name">As in <c>MINTER_WEBHOOK_FORMAT</c>.</param>
/// <param name="Shape">Is given the alert, its text with no link left in it, and the dashboard's address if there is one.</param>
internal sealed partial record WebhookFormat(string Name, Func<AlertRow, string, string?, object> Shape)
{
    /// <summary>Escaping can double a text. With the link it then still fits the smallest limit, Discord's 2,000 characters.</summary>
    private const int MaxTextLength = 700;

    private const int MaxLinkLength = 500;

    private const string ZeroWidthSpace = "\u200B";

    public static WebhookFormat Slack { get; } = new("slack", EventOf);

    public static WebhookFormat Discord { get; } =
        new("discord", (_, text, link) =>
            new
            {
                content = Join(DiscordMarkup().Replace(text, @"\$0"), link),
                allowed_mentions = new { parse = Array.Empty<string>() },
            }
        );

    public static WebhookFormat GoogleChat { get; } =
        new("google-chat", (_, text, link) => new { text = Join(WithLookalikes(text), link) });

    public static WebhookFormat Teams { get; } =
        new("teams", (_, text, link) => CardOf(Join(WithLookalikes(text), link is null ? null : $"[{link}]({link})")));

    public static IReadOnlyList<WebhookFormat> All { get; } = [Slack, Discord, GoogleChat, Teams];

    public static WebhookFormat? Named(string name) =>
        All.FirstOrDefault(format => format.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));

    public static WebhookFormat Of(Uri url)
    {
        var path = url.AbsolutePath.TrimEnd('/');
        bool IsAt(string domain) => $".{url.Host.TrimEnd('.')}".EndsWith($".{domain}", StringComparison.Ordinal);
        if (IsAt("discord.com") || IsAt("discordapp.com"))
        {
            return path.EndsWith("/slack", StringComparison.Ordinal) ? Slack : Discord;
        }

        // The workflows of Teams are on many hosts, and all end in this path.
        var isWorkflow = path.EndsWith("/triggers/manual/paths/invoke", StringComparison.Ordinal);
        return IsAt("chat.googleapis.com") ? GoogleChat
            : isWorkflow || IsAt("powerplatform.com") || IsAt("webhook.office.com") ? Teams
            : Slack;
    }

    public object BodyOf(AlertRow alert, string text, string? link) =>
        Shape(
            alert,
            LinkOrMention().Replace(Wording.Line(text, MaxTextLength), ZeroWidthSpace),
            link?.Length <= MaxLinkLength ? link : null
        );

    private static object EventOf(AlertRow alert, string text, string? link) =>
        new
        {
            type = alert.Type,
            timestamp = alert.At.UtcDateTime,
            workshop = alert.Workshop,
            text = WithEntities(Join(text, link)),
        };

    private static string Join(string text, string? link) => link is null ? text : $"{text} {link}";

    private static string WithEntities(string text) =>
        text.Replace("&", "&amp;", StringComparison.Ordinal)
            .Replace("<", "&lt;", StringComparison.Ordinal)
            .Replace(">", "&gt;", StringComparison.Ordinal);

    /// <summary>For the services that document no way to escape their markup.</summary>
    private static string WithLookalikes(string text) =>
        UnderscoreAtEdgeOfWord()
            .Replace(text, "＿")
            .Replace('<', '‹')
            .Replace('>', '›')
            .Replace('[', '(')
            .Replace(']', ')')
            .Replace('{', '(')
            .Replace('}', ')')
            .Replace('*', '∗')
            .Replace('~', '∼')
            .Replace('`', '\'');

    private static object CardOf(string text)
    {
        var block = new
        {
            type = "TextBlock",
            text,
            wrap = true,
        };
        var content = new
        {
            type = "AdaptiveCard",
            version = "1.4",
            body = new[] { block },
        };
        return new
        {
            type = "message",
            attachments = new[] { new { contentType = "application/vnd.microsoft.card.adaptive", content } },
        };
    }

    /// <summary>The places where an invisible space stops a service from making a link of an address, or a mention of a word.</summary>
    [GeneratedRegex(@"(?<=:)(?=//)|(?<=\w\.)(?=\p{L}{2})|(?<=@)(?=\w)")]
    private static partial Regex LinkOrMention();

    [GeneratedRegex(@"[\\*_~|`<>\[\]]|^[#-]")]
    private static partial Regex DiscordMarkup();

    [GeneratedRegex(@"(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])")]
    private static partial Regex UnderscoreAtEdgeOfWord();
}
