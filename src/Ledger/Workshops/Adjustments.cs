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

    /// <summary>In Unix milliseconds.</summary>
    public Adjusted? ClaimsClose { get; init; }

    public string? Notice { get; init; }

    /// <summary>Without those whose field the file has changed since.</summary>
    public Adjustments Within(Workshop file) =>
        this with
        {
            Cap = CapWithin(file),
            Budget = Kept(Budget, file.BudgetNanos),
            Places = Kept(Places, file.MaxKeys),
            Expiry = Kept(Expiry, file.KeysExpireAt?.ToUnixTimeMilliseconds()),
            ClaimsClose = Kept(ClaimsClose, file.ClaimsCloseAt?.ToUnixTimeMilliseconds()),
        };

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
                ClaimsCloseAt = MomentOf(kept.ClaimsClose) ?? file.ClaimsCloseAt,
                Notice = Notice,
            };

    internal static Adjusted? Kept(Adjusted? adjusted, long? inFile) => adjusted?.From == inFile ? adjusted : null;

    internal static DateTimeOffset? MomentOf(Adjusted? expiry) =>
        expiry is null ? null : DateTimeOffset.FromUnixTimeMilliseconds(expiry.To);

    /// <summary>
    /// The stores know only the amount of the file's cap. So for them an adjustment of an implied cap holds until it is removed, which
    /// the file history does when the file comes to state a cap.
    /// </summary>
    internal long CapOver(long inFile) => Cap is { } cap && (cap.From ?? inFile) == inFile ? cap.To : inFile;

    /// <summary>An implied cap moves with the places and the budget, which must not end its adjustment. That one has no From.</summary>
    private Adjusted? CapWithin(Workshop file) =>
        file.HasImpliedCap && Cap is { } cap && (cap.From ?? file.CapNanos) == file.CapNanos
            ? new(null, cap.To)
            : Kept(Cap, file.CapNanos);
}
