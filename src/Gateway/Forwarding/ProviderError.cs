using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Minter.Gateway.Calls;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Forwarding;

/// <summary>An error of the provider, or of something before it, without the organizer's key.</summary>
internal sealed partial class ProviderError
{
    private const int MaxSaidLength = 400;

    private readonly JsonElement _json;

    /// <param name="status">Null for an error that came with a status of success. It gets the status that it names, or else 502.</param>
    public ProviderError(int? status, byte[] body, Grant grant, HttpResponseHeaders headers)
    {
        Body = KeyRedaction.Apply(body, grant.Target.Secrets);
        var text = Encoding.UTF8.GetString(Body.Span);
        IsPage = text.AsSpan().TrimStart().StartsWith('<');
        string? message;
        try
        {
            _json = JsonElement.Parse(text);
            message = MessageIn(_json);
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            message = IsPage ? null : text;
        }

        Said = Shortened(message);
        var reply = new ErrorReply(
            status ?? ErrorReply.StatusNamedIn(_json) ?? 502,
            _json,
            message?.Trim() ?? "",
            name => headers.NonValidated.TryGetValues(name, out var values) ? values.ToString() : null,
            grant.Request.Holds
        );
        Reading = new(grant.Target.Upstream.Profile, reply);

        // Now, while the request is still there to compare with. A page's 401 is a proxy's.
        Kind = IsPage && Status == 401 ? ErrorKind.OfThisCall : Reading.Kind;
        Oversize = Reading.Oversize;
    }

    public ErrorReading Reading { get; }

    public ErrorKind Kind { get; }

    public Oversize? Oversize { get; }

    public int Status => Reading.Error.Status;

    public ReadOnlyMemory<byte> Body { get; }

    /// <summary>The start of its message, if it has one that is not a web page.</summary>
    public string? Said { get; }

    /// <summary>Whether a client can show its cause as it is.</summary>
    public bool ExplainsItself => _json.ValueKind is JsonValueKind.Object or JsonValueKind.Array && Said is not null;

    public bool IsPage { get; }

    /// <summary>Whether the same request may succeed later.</summary>
    public bool IsPassing => Status is 408 or 409 or 425 or 429 or (>= 500 and not 501) && Oversize is null;

    /// <summary>Whether waiting helps.</summary>
    public bool IsBusy =>
        Kind == ErrorKind.Busy && Oversize is null && Reading.Error.Header("x-should-retry") != "false";

    public bool IsUnknownRoute => Status is 404 or 405 or 501 && (!ExplainsItself || UnknownRoute().IsMatch(Said!));

    /// <summary>Whether a Minter has answered, which no provider's address leads to unless that is meant.</summary>
    public bool IsFromMinter => Reading.Error.Header(GatewayCall.IdHeader) is not null;

    /// <summary>
    /// Whether the output limit may be more than the model takes, or than the prompt leaves of its context. Few servers have a code for
    /// that. A quotation of these words costs only tries that are not billed, and its sender still gets the provider's error.
    /// </summary>
    public bool BlamesOutputLimit => Status is 400 or 422 && Said is not null && OutputLimit().IsMatch(Said);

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
        @"^(404 )?(page |file |resource )?not found\.?$"
            + "|^((invalid|unknown|unrecognized)( request)? (url|route|path|endpoint)|no route|method not allowed)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex UnknownRoute();

    [GeneratedRegex(
        @"context (length|window|limit|size)|`max_new_tokens` must"
            + @"|max(imum)?[_ ](new_|completion_|output[_ ])?tokens\W"
            + ".*(too (large|high)|at most|exceed|maximum|less than|valid range|<=|>)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex OutputLimit();
}
