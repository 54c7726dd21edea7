using System.Globalization;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Minter.Gateway.Forwarding;

/// <summary>An error of the provider, or of something before it, without the organizer's key.</summary>
internal sealed partial class ProviderError
{
    private const int MaxSaidLength = 400;

    private readonly JsonElement _json;

    public ProviderError(int status, byte[] body, IReadOnlyList<string> secrets)
    {
        Status = status;
        Body = KeyRedaction.Apply(body, secrets);
        Text = Encoding.UTF8.GetString(Body.Span);
        try
        {
            _json = JsonElement.Parse(Text);
            Said = Shortened(MessageIn(_json));
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            Said = IsPage ? null : Shortened(Text);
        }
    }

    public int Status { get; private set; }

    public ReadOnlyMemory<byte> Body { get; }

    public string Text { get; }

    /// <summary>Its message, if it has one that is not a web page.</summary>
    public string? Said { get; }

    /// <summary>Whether a client can show its cause as it is.</summary>
    public bool ExplainsItself => _json.ValueKind is JsonValueKind.Object or JsonValueKind.Array && Said is not null;

    public bool IsPage => Text.AsSpan().TrimStart().StartsWith('<');

    /// <summary>Whether the same request may succeed later.</summary>
    public bool IsPassing => Status is 408 or 409 or 425 or 429 or (>= 500 and not 501);

    public bool IsBadKey => (Status == 401 && !IsPage) || (Status is 400 or 403 or 502 && BadKey().IsMatch(Text));

    public bool IsOutOfCredit => Status == 402 || (Status is 400 or 403 or 429 or 502 && NoCredit().IsMatch(Text));

    public bool IsUnknownRoute => Status is 404 or 405 or 501 && (!ExplainsItself || UnknownRoute().IsMatch(Said!));

    /// <summary>A router has no endpoint under the ceiling that Minter sent.</summary>
    public bool IsAboveMaxPrice => Status is 400 or 404 && MaxPrice().IsMatch(Text);

    /// <summary>Whether the output limit is more than the model takes, or than the prompt leaves of its context.</summary>
    public bool BlamesOutputLimit => Status is 400 or 422 && Said is not null && OutputLimit().IsMatch(Said);

    /// <summary>For an error that came with a status of success. It gets the status that it names, or else 502.</summary>
    public static ProviderError UnderSuccess(byte[] body, IReadOnlyList<string> secrets)
    {
        var error = new ProviderError(502, body, secrets);
        error.Status = NamedStatus().Match(error.Text) is { Success: true } named
            ? int.Parse(named.Groups[1].ValueSpan, CultureInfo.InvariantCulture)
            : 502;
        return error;
    }

    /// <summary>Whether waiting helps. A 402 with Retry-After is OpenRouter's, for too much in flight on a small balance.</summary>
    public bool IsBusy(HttpResponseHeaders headers) =>
        Status == 402
            ? headers.Contains("Retry-After")
            : (Status is 429 or 529 || (Status is 500 or 502 or 503 && Overloaded().IsMatch(Text)))
                && !IsOutOfCredit
                && !Text.Contains("request too large", StringComparison.OrdinalIgnoreCase)
                && !(
                    headers.NonValidated.TryGetValues("x-should-retry", out var advice) && advice.ToString() == "false"
                );

    private static string? MessageIn(JsonElement json) =>
        json.ValueKind switch
        {
            JsonValueKind.String => json.GetString(),
            JsonValueKind.Array => json.EnumerateArray()
                .Select(MessageIn)
                .FirstOrDefault(message => message is not null),
            JsonValueKind.Object => ((string[])["error", "message", "detail", "msg", "errors", "code"])
                .Select(name => json.TryGetProperty(name, out var inner) ? MessageIn(inner) : null)
                .FirstOrDefault(message => message is not null),
            _ => null,
        };

    private static string? Shortened(string? text) =>
        string.Concat(
            (text ?? "")
                .Trim()
                .EnumerateRunes()
                .Select(rune => Rune.IsControl(rune) ? new(' ') : rune)
                .Take(MaxSaidLength)
        )
            is { Length: > 0 } line
            ? line
            : null;

    [GeneratedRegex(
        "(incorrect|invalid|valid) (x-)?api[ _-]key|api key (is )?(not valid|invalid)|api_key_invalid|security token included",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex BadKey();

    [GeneratedRegex(
        "insufficient[ _](quota|credits?|balance|funds)|credit balance|billing_hard_limit|usage limits|key limit exceeded|spending limit",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex NoCredit();

    [GeneratedRegex(
        @"^(404 )?(page |file |resource )?not found\.?$"
            + "|(invalid|unknown|unrecognized)( request)? (url|route|path|endpoint)|no route|method not allowed",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex UnknownRoute();

    [GeneratedRegex(
        "overloaded|rate[_ ]limit|server (is )?busy",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Overloaded();

    [GeneratedRegex("max[_ ]price", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex MaxPrice();

    [GeneratedRegex(
        @"context (length|window|limit|size)"
            + @"|max(imum)?[_ ](new_|completion_|output[_ ])?tokens\W.*(too (large|high)|at most|exceed|maximum|less than|<=|>)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex OutputLimit();

    [GeneratedRegex("""["](?:code|status)":\s*([45]\d\d)\b""")]
    private static partial Regex NamedStatus();
}
