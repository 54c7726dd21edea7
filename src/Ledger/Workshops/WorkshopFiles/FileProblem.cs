namespace Minter.Ledger.WorkshopFiles;

/// <summary>Something to mend in a workshop file. Lines and columns count from 1.</summary>
/// <param name="Field">A path such as <c>openrouter.models[0].id</c>; empty when the whole file is meant.</param>
/// <param name="Message">The cause, then the fix.</param>
public sealed record FileProblem(
    string File,
    int Line,
    int Column,
    string Field,
    string Message,
    bool IsWarning = false
)
{
    /// <summary>In the form that editors and CI systems turn into a link.</summary>
    public override string ToString() =>
        $"{File}:{Line}:{Column}: {(IsWarning ? "warning" : "error")}: {(Field.Length > 0 ? $"{Field}: " : "")}{Message}";
}
