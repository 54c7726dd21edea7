using System.Net;
using System.Text.RegularExpressions;

namespace Minter.Tests.Command;

/// <summary>Just enough of a browser to send a form.</summary>
internal static partial class Forms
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
        var values = Hidden()
            .Matches(form.Value)
            .Select(input => (Attribute(input.Value, "name"), Attribute(input.Value, "value")))
            .Concat(fields);
        using var content = new FormUrlEncodedContent(
            values.Select(field => KeyValuePair.Create(field.Item1, field.Item2))
        );
        return await browser.ReadAsync(await browser.PostAsync(Attribute(form.Value, "action"), content));
    }

    public static async Task<string> OpenAsync(this HttpClient browser, string path) =>
        await browser.ReadAsync(await browser.GetAsync(path));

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
