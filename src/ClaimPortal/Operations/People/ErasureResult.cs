namespace Minter.ClaimPortal.Operations.People;

/// <summary>Where something of an erased person may still be, or what is left to do.</summary>
[Flags]
internal enum Remains
{
    None = 0,
    FilesForNow = 1,
    PostgresFiles = 2,
    RedisFiles = 4,
    OtherWorkshop = 8,
    GroupName = 16,
    PostgresLog = 32,
    Copies = 64,
    OtherServices = 128,
    EarlierAddress = 256,
    LockedOutOwner = 512,
}

internal sealed record ErasureResult(Remains Remains)
{
    private static readonly (Remains Place, string Sentence)[] Words =
    [
        (
            Remains.FilesForNow,
            "The old values are still in the store's files, as a backup is reading them, the disk is too full or the store is away. "
                + "Minter tries again every minute."
        ),
        (
            Remains.PostgresFiles,
            "The old values may stay in PostgreSQL's files until the database's owner runs ANALYZE and VACUUM FULL, which Minter may not."
        ),
        (
            Remains.RedisFiles,
            "The key's name stays in Redis's files until Redis next rewrites them, since it does not let Minter ask for that."
        ),
        (
            Remains.OtherWorkshop,
            "Their email also has a key or a place on the roster in another workshop. Erase them there too."
        ),
        (
            Remains.EarlierAddress,
            "The address that they first claimed with stays on the roster, since it may be someone else's."
        ),
        (
            Remains.LockedOutOwner,
            "If they claimed under someone else's address, upload the roster again so that its owner can sign in."
        ),
        (Remains.GroupName, "A group is named after them, and keeps its name."),
        (
            Remains.PostgresLog,
            "PostgreSQL's write-ahead log keeps the old values until it is overwritten, and so do archives of it."
        ),
        (Remains.Copies, "Backups, and files that were exported or uploaded earlier, are not changed."),
        (
            Remains.OtherServices,
            "The provider may keep what they sent to a model, and your mail server the mails to them."
        ),
    ];

    /// <summary>Whether something stays that an erasure does not always leave.</summary>
    public bool NeedsAction =>
        (Remains & ~(Remains.PostgresLog | Remains.Copies | Remains.OtherServices)) != Remains.None;

    /// <summary>One for each place, those first that the organizer would not expect.</summary>
    public IEnumerable<string> Sentences =>
        Words.Where(words => Remains.HasFlag(words.Place)).Select(words => words.Sentence);
}
