namespace Minter.Ledger.Workshops;

/// <summary>A value in the place of the file's, for as long as the file says <paramref name="From"/>.</summary>
public sealed record Adjusted(long? From, long To);

/// <summary>What the organizer has changed without the file. <c>balance.lua</c> has the same rule for the terms in Redis.</summary>
/// <param name="Expiry">Of the keys, in Unix milliseconds: the end and its buffer.</param>
public sealed record Adjustments(
    Adjusted? Cap = null,
    Adjusted? Budget = null,
    Adjusted? Places = null,
    Adjusted? Expiry = null
)
{
    public static Adjustments None { get; } = new();

    /// <summary>Without those whose field the file has changed since.</summary>
    public Adjustments Within(Workshop file) =>
        new(
            Kept(Cap, file.CapNanos),
            Kept(Budget, file.BudgetNanos),
            Kept(Places, file.MaxKeys),
            Kept(Expiry, file.KeysExpireAt?.ToUnixTimeMilliseconds())
        );

    /// <summary>The file itself where nothing applies.</summary>
    public Workshop ApplyTo(Workshop file) =>
        Within(file) is var kept && kept == None
            ? file
            : file with
            {
                File = file,
                CapNanos = kept.Cap?.To ?? file.CapNanos,
                BudgetNanos = kept.Budget?.To ?? file.BudgetNanos,
                MaxKeys = (int?)kept.Places?.To ?? file.MaxKeys,
                EndsAt = (MomentOf(kept.Expiry) - file.ExpiresBuffer) ?? file.EndsAt,
            };

    internal static Adjusted? Kept(Adjusted? adjusted, long? inFile) => adjusted?.From == inFile ? adjusted : null;

    internal static DateTimeOffset? MomentOf(Adjusted? expiry) =>
        expiry is null ? null : DateTimeOffset.FromUnixTimeMilliseconds(expiry.To);
}
