namespace Minter.Ledger.Usage;

/// <summary>Stored by number.</summary>
public enum Outcome
{
    /// <summary>Charged by the usage that the provider reported.</summary>
    Exact = 0,

    /// <summary>Not billed, and not charged.</summary>
    Failed = 1,

    /// <summary>Perhaps billed, with no usage reported: charged its hold.</summary>
    Estimated = 2,

    /// <summary>Charged exactly, and above its hold.</summary>
    Overrun = 3,

    /// <summary>Charged what the provider reported, which was more than the file's prices give.</summary>
    Repriced = 4,

    /// <summary>A model may have read it, and gave neither output nor usage: charged the most that its input can cost.</summary>
    Unanswered = 5,
}
