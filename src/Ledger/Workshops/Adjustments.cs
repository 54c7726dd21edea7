using System.Text.Json.Serialization;

namespace Minter.Ledger.Workshops;

/// <summary>A value in the place of the file's, for as long as the file says <paramref name="From"/>.</summary>
public sealed record Adjusted(long? From, long To)
{
    /// <summary>Set on a cap where the file only implies one. It outlasts a change of the places or the budget.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsOverImplied { get; init; }
}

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
    /// The stores know only the amount of the file's cap, and not whether the file has come to state it. So after a change they take the
    /// lower cap, until the file history has put this <see cref="Within"/> the new file.
    /// </summary>
    internal long CapOver(long inFile) =>
        Kept(Cap, inFile)?.To ?? (Cap is { IsOverImplied: true } ? Math.Min(Cap.To, inFile) : inFile);

    /// <summary>A file that is lowered to imply less than the adjusted cap ends the adjustment.</summary>
    private Adjusted? CapWithin(Workshop file)
    {
        var holds = Cap is { IsOverImplied: true }
            ? file.HasImpliedCap && (file.CapNanos >= Cap.From || file.CapNanos >= Cap.To)
            : Cap?.From == file.CapNanos;
        return holds ? new(file.CapNanos, Cap!.To) { IsOverImplied = file.HasImpliedCap } : null;
    }
}
