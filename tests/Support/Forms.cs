using System.Net;
using System.Text.RegularExpressions;

namespace Minter.Tests.Support;

/// <summary>Just enough of a browser to send Minter's forms.</summary>
public static partial class Forms
{
    /// <summary>Opens a page, sends its form that has the first of these fields, and gives the page that follows.</summary>
    public static async Task<string> SubmitAsync(
        this HttpClient browser,
        string path,
        params (string Name, string Value)[] fields
    )
    {
        var page = await browser.OpenAsync(path);
        var form = Form()
            .Matches(page)
            .First(match => match.Value.Contains($"name=\"{fields[0].Name}\"", StringComparison.Ordinal));
        var action = Attribute(form.Value, "action");
        return await browser.ReadAsync(await browser.SendFormAsync(form.Value, action, fields));
    }

    /// <summary>Posts these fields together with the hidden ones of the first form in the markup.</summary>
    public static async Task<HttpResponseMessage> SendFormAsync(
        this HttpClient browser,
        string markup,
        string action,
        params (string Name, string Value)[] fields
    )
    {
        var values = Hidden()
            .Matches(Form().Match(markup).Value)
            .Select(input => (Name: Attribute(input.Value, "name"), Value: Attribute(input.Value, "value")))
            .Concat(fields);
        using var content = new FormUrlEncodedContent(
            values.Select(field => KeyValuePair.Create(field.Name, field.Value))
        );
        return await browser.PostAsync(action, content);
    }

    public static async Task<string> OpenAsync(this HttpClient browser, string path) =>
        await browser.ReadAsync(await browser.GetAsync(path));

    /// <summary>The text of the first element that has what the pattern says in its start tag, or ahead of it.</summary>
    public static string TextOf(string page, string pattern) =>
        Regex.Match(page, $"{pattern}[^>]*>([^<]+)<", RegexOptions.Singleline) is { Success: true } found
            ? WebUtility.HtmlDecode(found.Groups[1].Value)
            : throw new InvalidOperationException($"No {pattern} in: {page}");

    public static async Task<string> RoomCodeAsync(string url, string slug, string adminKey = TestMinter.AdminKey)
    {
        using var browser = Http.Client(url);
        await browser.SubmitAsync("/admin/sign-in", ("key", adminKey));
        return TextOf(await browser.OpenAsync($"/admin/w/{slug}/projector"), "id=\"room-code\"");
    }

    /// <summary>Gives the key page.</summary>
    public static async Task<string> ClaimAsync(string url, string slug, string code, int attendee)
    {
        using var browser = Http.Client(url);
        return await browser.SubmitAsync($"/w/{slug}", ("email", $"attendee{attendee}@example.org"), ("code", code));
    }

    public static string KeyOn(string page) => TextOf(page, "id=\"api-key\"");

    private static async Task<string> ReadAsync(this HttpClient browser, HttpResponseMessage response) =>
        response.Headers.Location is { } next
            ? await browser.OpenAsync(next.OriginalString)
            : await response.Content.ReadAsStringAsync();

    private static string Attribute(string tag, string name) =>
        WebUtility.HtmlDecode(Regex.Match(tag, $" {name}=\"([^\"]*)\"").Groups[1].Value);

    [GeneratedRegex("<form.*?</form>", RegexOptions.Singleline)]
    private static partial Regex Form();

    [GeneratedRegex("<input[^>]*type=\"hidden\"[^>]*>")]
    private static partial Regex Hidden();
}
