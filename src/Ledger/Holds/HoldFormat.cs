using Minter.Ledger.Money;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Holds;

/// <summary>Holds and charges as the journal and Redis store them. It is a stored format: extend it, never change it.</summary>
internal static class HoldFormat
{
    public const int ChargeSize = 9 * sizeof(double);

    public static int SizeOf(Hold hold) => Packer.SizeOf(6, hold.KeyId, hold.Model, hold.Endpoint);

    public static void Write(this ref Packer packer, Hold hold)
    {
        packer.Write(hold.HeldAt, hold.AmountNanos, hold.OutputLimit, hold.EstimatedTokens, hold.KeyWindow, hold.WorkshopWindow);
        packer.Write(hold.KeyId, hold.Model, hold.Endpoint);
    }

    public static void Write(this ref Packer packer, Charge charge, long settledAt) => packer.Write(
        settledAt,
        (long)charge.Outcome,
        charge.CostNanos,
        charge.Tokens.Input,
        charge.Tokens.Output,
        charge.Tokens.CacheRead,
        charge.Tokens.CacheWrite + charge.Tokens.CacheWrite1h,
        charge.ProviderCostNanos ?? Packer.None,
        charge.UpstreamStatus);

    public static Hold ReadHold(this ref Unpacker bytes, string id, string workshop) => new(
        id,
        workshop,
        HeldAt: bytes.Number(),
        AmountNanos: bytes.Number(),
        OutputLimit: bytes.Number(),
        EstimatedTokens: bytes.Number(),
        KeyWindow: bytes.Number(),
        WorkshopWindow: bytes.Number(),
        KeyId: bytes.Text(),
        Model: bytes.Text(),
        Endpoint: bytes.Text());

    public static (Charge Charge, long SettledAt) ReadCharge(this ref Unpacker bytes)
    {
        var settledAt = bytes.Number();
        var charge = new Charge
        {
            Outcome = (Outcome)bytes.Number(),
            CostNanos = bytes.Number(),
            Tokens = new TokenCounts(bytes.Number(), bytes.Number(), bytes.Number(), bytes.Number()),
            ProviderCostNanos = bytes.OptionalNumber(),
            UpstreamStatus = (int)bytes.Number(),
        };
        return (charge, settledAt);
    }
}
