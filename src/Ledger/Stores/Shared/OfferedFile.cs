using Microsoft.Extensions.Logging;

namespace Minter.Ledger.Shared;

/// <summary>
/// Offers Redis this node's version of a workshop file. The version that the node started with wins only if it was saved later
/// than the one in Redis. One that is saved while the node runs always wins, whatever the clocks say.
/// </summary>
/// <param name="atStart">The version that the node started with, if any.</param>
internal sealed partial class OfferedFile(RedisWorkshop redis, Workshop? atStart, ILogger logger)
{
    private readonly AsyncLock _offering = new();
    private volatile Workshop? _offered;
    private long _version;
    private (long Generation, long TermsVersion)? _comparedAt;

    /// <summary>Whether the terms in force are those of another version.</summary>
    public bool IsIgnored { get; private set; }

    /// <summary>Each version is offered only once, so two nodes never keep overwriting each other's.</summary>
    public ValueTask OfferAsync(Workshop workshop) =>
        IsNew(workshop.AsFiled()) ? new(OfferNewAsync(workshop.AsFiled())) : default;

    /// <summary>Offers again what Redis may have lost, and notices another node's version.</summary>
    public async Task CompareAsync(Inspection found)
    {
        if (_offered is not { } offered || _comparedAt == (found.Generation, found.TermsVersion))
        {
            return;
        }

        using var locked = await _offering.EnterAsync();
        offered = _offered;
        if (found.TermsVersion < _version)
        {
            await redis.PublishAsync(offered, _version);
        }

        var isIgnored = !await redis.HasTermsOfAsync(offered);
        if (isIgnored && !IsIgnored)
        {
            LogIgnored(redis.Slug);
        }

        IsIgnored = isIgnored;
        _comparedAt = (found.Generation, found.TermsVersion);
    }

    private bool IsNew(Workshop workshop) =>
        !ReferenceEquals(workshop, _offered) && !(workshop.SavedAt < _offered?.SavedAt);

    private async Task OfferNewAsync(Workshop workshop)
    {
        using var locked = await _offering.EnterAsync();
        if (!IsNew(workshop))
        {
            return;
        }

        var version = workshop.SavedAt.ToUnixTimeMilliseconds();
        while (!await redis.PublishAsync(workshop, version) && !ReferenceEquals(workshop, atStart))
        {
            version = (await redis.InspectAsync()).TermsVersion + 1;
        }

        _version = version;
        _comparedAt = null;
        _offered = workshop;
    }

    [LoggerMessage(
        115,
        LogLevel.Warning,
        "This node's file of {Workshop} is ignored: "
            + "the caps and models of a version that was saved later are in force. To use this one, save it again."
    )]
    private partial void LogIgnored(string workshop);
}
