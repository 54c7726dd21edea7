using System.Runtime.InteropServices;
using DayPlace = (string Workshop, string KeyId, System.DateTimeOffset Day, long Window, string Model);
using SpanPlace = (string Workshop, string KeyId, string Group, System.DateTimeOffset Start, string Model);

namespace Minter.Ledger.Usage;

/// <summary>What a set of usage rows adds to each table of totals.</summary>
internal sealed class UsageSums
{
    public Dictionary<DayPlace, UsageDay> Days { get; } = [];

    public Dictionary<(SpanPlace Place, long Window), UsageQuarter> Quarters { get; } = [];
    public Dictionary<SpanPlace, UsageBlock> Blocks { get; } = [];
    public Dictionary<(string Workshop, string KeyId), BalanceRow> Balances { get; } = [];

    public Dictionary<(string Workshop, DateTimeOffset Minute), UsageMinute> Minutes { get; } = [];

    /// <summary>A sign of -1 takes a row back.</summary>
    public void Add(UsageRow row, int sign)
    {
        var day = ResetPeriod.Daily.Start(row.HeldAt);
        AddFor(row.KeyId, row.KeyWindow, day, row, sign);
        AddFor(UsageTotals.WholeWorkshop, row.WorkshopWindow, day, row, sign);
        AddToSpans(row.KeyId, row.GroupName ?? UsageSpan.NoGroup, row.KeyWindow, row, sign);
        AddToSpans(UsageTotals.WholeWorkshop, UsageSpan.NoGroup, row.WorkshopWindow, row, sign);
        if (row.GroupName is { } group)
        {
            AddFor(GroupRow.AccountPrefix + group, row.GroupWindow, day, row, sign);
            AddToSpans(UsageTotals.WholeWorkshop, group, row.GroupWindow, row, sign);
        }

        var start = row.HeldAt.AddTicks(-(row.HeldAt.UtcTicks % TimeSpan.TicksPerMinute));
        ref var minute = ref CollectionsMarshal.GetValueRefOrAddDefault(Minutes, (row.Workshop, start), out _);
        minute ??= new() { Workshop = row.Workshop, Minute = start };
        minute.Requests += sign;
        minute.CostNanos += sign * row.CostNanos;
    }

    /// <summary>For a day whose rows are no longer kept. Its minutes are left out.</summary>
    public void Add(UsageDay day)
    {
        Days.Add((day.Workshop, day.KeyId, day.Day, day.WindowId, day.Model), day);
        BalanceOf(day.Workshop, day.KeyId).Add(day);
    }

    /// <summary>For a quarter whose rows are no longer kept. Only its blocks get it.</summary>
    public void Add(UsageQuarter quarter)
    {
        foreach (
            var block in BlocksAt((quarter.Workshop, quarter.KeyId, quarter.GroupName, quarter.Start, quarter.Model))
        )
        {
            block.Add(quarter);
        }
    }

    public BalanceRow BalanceOf(string slug, string keyId) =>
        CollectionsMarshal.GetValueRefOrAddDefault(Balances, (slug, keyId), out _) ??= new()
        {
            Workshop = slug,
            KeyId = keyId,
        };

    private void AddToSpans(string keyId, string group, long window, UsageRow row, int sign)
    {
        SpanPlace place = (row.Workshop, keyId, group, UsageSpan.StartOf(row.HeldAt, UsageQuarter.LengthMs), row.Model);
        ref var quarter = ref CollectionsMarshal.GetValueRefOrAddDefault(Quarters, (place, window), out _);
        quarter ??= new()
        {
            Workshop = row.Workshop,
            KeyId = keyId,
            GroupName = group,
            Start = place.Start,
            WindowId = window,
            Model = row.Model,
        };
        quarter.Add(row, sign);
        foreach (var block in BlocksAt(place))
        {
            block.Add(row, sign);
        }
    }

    private UsageBlock[] BlocksAt(SpanPlace place) =>
        place.KeyId == UsageTotals.WholeWorkshop
            ? []
            : [BlockAt(place), BlockAt(place with { Model = UsageBlock.AllModels })];

    private UsageBlock BlockAt(SpanPlace place)
    {
        place.Start = UsageSpan.StartOf(place.Start, UsageBlock.LengthMs);
        return CollectionsMarshal.GetValueRefOrAddDefault(Blocks, place, out _) ??= new()
        {
            Workshop = place.Workshop,
            KeyId = place.KeyId,
            GroupName = place.Group,
            Start = place.Start,
            Model = place.Model,
        };
    }

    private void AddFor(string keyId, long window, DateTimeOffset start, UsageRow row, int sign)
    {
        ref var day = ref CollectionsMarshal.GetValueRefOrAddDefault(
            Days,
            (row.Workshop, keyId, start, window, row.Model),
            out _
        );
        day ??= new()
        {
            Workshop = row.Workshop,
            KeyId = keyId,
            Day = start,
            WindowId = window,
            Model = row.Model,
        };
        day.Add(row, sign);

        BalanceOf(row.Workshop, keyId).Add(row, sign);
    }
}
