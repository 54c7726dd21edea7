using Minter.Ledger;
using Minter.Ledger.Auditing;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations;

/// <summary>Where attendees reach Minter: MINTER_PUBLIC_URL, or else what the organizer has set, as for a tunnel.</summary>
internal sealed class AddressOperations(PortalOptions options, Database database, TimeProvider time)
{
    private const int MaxLength = 300;

    /// <summary>How long a node caches the address.</summary>
    private static readonly TimeSpan Life = TimeSpan.FromSeconds(2);

    private static readonly string[] Schemes = ["https", "http"];

    private volatile Known? _known;

    public bool IsFixed => options.PublicUrl is not null;

    /// <summary>Null where each request's own address is used. During a database outage it gives the last known one.</summary>
    public async ValueTask<string?> StatedAsync()
    {
        var known = _known;
        if (IsFixed || (known is not null && time.GetElapsedTime(known.ReadAt) < Life))
        {
            return options.PublicUrl ?? known!.Url;
        }

        // Other requests keep the cached value during this read, so an outage delays one request and not all.
        var renewed = _known = known is null ? null : known with { ReadAt = time.GetTimestamp() };
        try
        {
            var read = new Known(await ServerSetting.ReadAsync(database, ServerSetting.PublicUrl), time.GetTimestamp());
            _known = ReferenceEquals(_known, renewed) ? read : _known;
            return read.Url;
        }
        catch (LedgerUnavailableException)
        {
            return known?.Url;
        }
    }

    /// <summary>The address as it would be stored. Null for an empty one, which goes back to each request's own address.</summary>
    public string? Read(string typed) =>
        IsFixed ? throw Refused.NotSupported("MINTER_PUBLIC_URL sets the address. Change that, and restart Minter.")
        : typed is "" ? null
        : Parse(typed)
            ?? throw Refused.Invalid(
                "The address",
                "must be one such as https://keys.example.org. One with a path goes in MINTER_PUBLIC_URL."
            );

    public async Task SetAsync(string typed, string actor)
    {
        var url = Read(typed);
        await database.WriteAsync("settings", async db =>
        {
            await ServerSetting.WriteAsync(db, ServerSetting.PublicUrl, url);
            db.Add(
                new AuditEntry
                {
                    At = time.GetUtcNow(),
                    Actor = actor,
                    Action = "set public address",
                    Detail = url ?? "none",
                }
            );
        });
        _known = new(url, time.GetTimestamp());
    }

    /// <summary>The addresses to choose from where the typed one leaves the scheme open, or contradicts the organizer's own.</summary>
    /// <param name="opened">Where the organizer's browser is.</param>
    public IReadOnlyList<string> ChoicesFor(string typed, Uri opened) =>
        IsFixed ? []
        : typed.Split("://", 2) is not [_, var rest]
            ? [.. Schemes.Select(scheme => Parse($"{scheme}://{typed}")).OfType<string>()]
        : Parse(typed) is { } given
        && new Uri(given) is var url
        && url.Host == opened.Host
        && url.Scheme != opened.Scheme
            ? ChoicesFor(rest, opened)
        : [];

    private static string? Parse(string typed) =>
        typed.Length <= MaxLength
        && Uri.TryCreate(typed, UriKind.Absolute, out var url)
        && url is { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "", Fragment: "" }
            ? url.GetLeftPart(UriPartial.Authority)
            : null;

    private sealed record Known(string? Url, long ReadAt);
}
