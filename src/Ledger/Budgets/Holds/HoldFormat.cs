using Minter.Ledger.Usage;

namespace Minter.Ledger.Holds;

internal readonly record struct HoldRecord(
    long HeldAt,
    long AmountNanos,
    long OutputLimit,
    long EstimatedTokens,
    long KeyWindow,
    long WorkshopWindow
);

internal readonly record struct ChargeRecord(
    long SettledAt,
    long Outcome,
    long CostNanos,
    long Input,
    long Output,
    long CacheRead,
    long CacheWrite,
    long ProviderCostNanos,
    long UpstreamStatus
);

/// <summary>Holds and charges as the journal and Redis store them. It is a stored format: extend it, never change it.</summary>
internal static class HoldFormat
{
    public const int ChargeSize = 9 * sizeof(double);

    public static int SizeOf(Hold hold) =>
        Packer.SizeOf(6, hold.KeyId, hold.Model, hold.Endpoint)
        + (hold.GroupName is { } name ? Packer.SizeOf(1, name) : 0);

    /// <summary>What follows a record that concerns a group: a number, and the group's name.</summary>
    public static byte[] GroupTail(long number, string? name) => name is null ? [] : Packer.Pack([number], name);

    public static (long Number, string? Name) ReadGroupTail(this ref Unpacker bytes) =>
        bytes.IsAtEnd ? (0, null) : (bytes.Number(), bytes.Text());

    public static HoldRecord ToRecord(this Hold hold) =>
        new(hold.HeldAt, hold.AmountNanos, hold.OutputLimit, hold.EstimatedTokens, hold.KeyWindow, hold.WorkshopWindow);

    public static ChargeRecord ToRecord(this Charge charge, long settledAt) =>
        new(
            settledAt,
            (long)charge.Outcome,
            charge.CostNanos,
            charge.Tokens.Input,
            charge.Tokens.Output,
            charge.Tokens.CacheRead,
            charge.Tokens.CacheWrite + charge.Tokens.CacheWrite1h,
            charge.ProviderCostNanos ?? Packer.None,
            charge.UpstreamStatus
        );

    public static void Write(this ref Packer packer, Hold hold)
    {
        packer.WriteRecord(hold.ToRecord());
        packer.Write(hold.KeyId, hold.Model, hold.Endpoint);
        if (hold.GroupName is { } name)
        {
            packer.Write(hold.GroupWindow);
            packer.Write(name);
        }
    }

    public static Hold ReadHold(this ref Unpacker bytes, string id, string workshop)
    {
        var hold = bytes.Record<HoldRecord>();
        var keyId = bytes.Text();
        var model = bytes.Text();
        var endpoint = bytes.Text();
        var group = bytes.ReadGroupTail();
        return new(
            id,
            workshop,
            keyId,
            model,
            endpoint,
            hold.HeldAt,
            hold.AmountNanos,
            hold.OutputLimit,
            hold.EstimatedTokens,
            hold.KeyWindow,
            hold.WorkshopWindow
        )
        {
            GroupName = group.Name,
            GroupWindow = group.Number,
        };
    }

    public static (Charge Charge, long SettledAt) ReadCharge(this ref Unpacker bytes)
    {
        var record = bytes.Record<ChargeRecord>();
        var charge = new Charge
        {
            Outcome = (Outcome)record.Outcome,
            CostNanos = record.CostNanos,
            Tokens = new(record.Input, record.Output, record.CacheRead, record.CacheWrite),
            ProviderCostNanos = record.ProviderCostNanos == Packer.None ? null : record.ProviderCostNanos,
            UpstreamStatus = (int)record.UpstreamStatus,
        };
        return (charge, record.SettledAt);
    }
}
