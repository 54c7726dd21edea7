namespace Minter.Ledger.WorkshopFiles;

/// <summary>What came of reading one workshop file.</summary>
public sealed class WorkshopReading
{
    private readonly Findings _findings;

    internal WorkshopReading(Workshop? workshop, Findings findings)
    {
        _findings = findings;
        Problems = findings.Errors;
        Warnings = findings.Warnings;
        Workshop = Problems.Count == 0 ? workshop : null;
    }

    public string FileName => _findings.FileName;

    /// <summary>Null exactly when there are <see cref="Problems"/>.</summary>
    public Workshop? Workshop { get; }

    /// <summary>Why the file cannot be served, in the order of its lines.</summary>
    public IReadOnlyList<FileProblem> Problems { get; }

    /// <summary>What is allowed, but may not be meant.</summary>
    public IReadOnlyList<FileProblem> Warnings { get; }

    /// <summary>Places a finding of the caller's own at a field, or at the nearest one around it that the file has.</summary>
    public FileProblem At(string field, string message, bool isWarning = false) =>
        _findings.At(field, message, isWarning);

    public FileProblem SlugTakenBy(string otherFile) =>
        At(
            "slug",
            $"{otherFile} has the slug {Workshop?.Slug} too. Give each workshop its own, or move one file away."
        );
}
