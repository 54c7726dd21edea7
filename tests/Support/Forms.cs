using System.Net;
using System.Text.RegularExpressions;

namespace Minter.Tests.Support;

/// <summary>Fills in Minter's pages as a browser would, for the benchmarks.</summary>
public static partial class Forms
{
    /// <summary>Opens a page, sends its form, and gives the page that follows.</summary>
    public static async Task<string> SubmitAsync(
        string url,
        string path,
        Dictionary<string, string> fields,
        string? thenOpen = null
    )
    {
        using var browser = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(url) };
        foreach (Match hidden in HiddenField().Matches(await browser.GetStringAsync(path)))
        {
            fields.TryAdd(hidden.Groups[1].Value, WebUtility.HtmlDecode(hidden.Groups[2].Value));
        }

        using var answer = await browser.PostAsync(path, new FormUrlEncodedContent(fields));
        return await (thenOpen is null ? answer.Content.ReadAsStringAsync() : browser.GetStringAsync(thenOpen));
    }

    /// <summary>The text of the first element that has what the pattern says in its start tag, or ahead of it.</summary>
    public static string TextOf(string page, string pattern) =>
        Regex.Match(page, $"{pattern}[^>]*>([^<]+)<", RegexOptions.Singleline) is { Success: true } found
            ? WebUtility.HtmlDecode(found.Groups[1].Value)
            : throw new InvalidOperationException($"No {pattern} in: {page}");

    public static async Task<string> RoomCodeAsync(string url, string slug) =>
        TextOf(
            await SubmitAsync(
                url,
                "/admin/sign-in",
                new() { ["key"] = TestMinter.AdminKey },
                $"/admin/w/{slug}/projector"
            ),
            "id=\"room-code\""
        );

    /// <summary>Gives the key page.</summary>
    public static Task<string> ClaimAsync(string url, string slug, string code, int attendee) =>
        SubmitAsync(url, $"/w/{slug}", new() { ["email"] = $"attendee{attendee}@example.org", ["code"] = code });

    public static string KeyOn(string page) => TextOf(page, "id=\"api-key\"");

    [GeneratedRegex("<input type=\"hidden\" name=\"([^\"]+)\" value=\"([^\"]*)\"")]
    private static partial Regex HiddenField();
}
