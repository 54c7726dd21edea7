using System.Text.Json;
using Microsoft.Extensions.Logging;
using Minter.Ledger.Holds;

namespace Minter.Ledger.Shared;

/// <summary>
/// Offers Redis this node's version of a workshop file. The version that the node started with wins only if it was saved later
/// than the one in Redis. One that is saved while the node runs always wins, whatever the clocks say.
/// </summary>
/// <param name="atStart">The version that the node started with, if any.</param>
/// <param name="hadUsage">Whether the record had usage of the workshop at the start.</param>
internal sealed partial class OfferedFile(
    RedisWorkshop redis,
    Workshop? atStart,
    bool hadUsage,
    WorkshopCatalog catalog,
    TimeProvider time,
    ILogger logger
)
{
    private readonly AsyncLock _offering = new();
    private volatile Workshop? _offered;
    private long _version;
    private volatile RefillSchedule? _refills;
    private (long Generation, long TermsVersion)? _comparedAt;

    /// <summary>Whether the terms in force are those of another version.</summary>
    public bool IsIgnored { get; private set; }

    /// <summary>The schedule that Redis last took from this node.</summary>
    public RefillSchedule? Refills => _refills;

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
            await PublishAsync(offered, _version, time.GetUtcNow());
        }

        var isIgnored = !IsSameFile((await redis.ReadFiledAsync()).Terms, WorkshopTerms.Of(offered));
        if (isIgnored && !IsIgnored)
        {
            LogIgnored(redis.Slug);
        }

        IsIgnored = isIgnored;
        _comparedAt = (found.Generation, found.TermsVersion);
    }

    private static bool IsSameFile(WorkshopTerms? stored, WorkshopTerms own) =>
        stored?.Refills.ZoneName == own.Refills.ZoneName
        && JsonSerializer.Serialize(stored with { Refills = own.Refills }) == JsonSerializer.Serialize(own);

    /// <summary>Redis may have lost the refill schedule, so it goes on from the latest that anyone has.</summary>
    private async Task<bool> PublishAsync(Workshop file, long version, DateTimeOffset changedAt)
    {
        var (stored, pool) = await redis.ReadFiledAsync();
        var before = RefillSchedule.Latest(
            stored?.Refills,
            RefillSchedule.Latest(catalog.RecordedRefills(redis.Slug), _refills)
        ) ?? (hadUsage ? file.RefillsBeforeZones : null);
        var refills = before?.Then(file.FiledRefills, changedAt, isUnused: pool?.LastHeldAt == 0) ?? file.FiledRefills;
        var isTaken = await redis.PublishAsync(WorkshopTerms.Of(file) with { Refills = refills }, version);
        _refills = isTaken ? refills : _refills;
        return isTaken;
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
        var changedAt = catalog.ReplacedAt(redis.Slug) ?? time.GetUtcNow();
        while (!await PublishAsync(workshop, version, changedAt) && !ReferenceEquals(workshop, atStart))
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
