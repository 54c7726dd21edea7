using Minter.Ledger.WorkshopFiles.Yaml;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>Collects one file's errors and warnings, and remembers where its fields stand.</summary>
internal sealed class Findings(string fileName)
{
    private const int MaxListed = 200;

    private readonly List<FileProblem> _found = [];
    private readonly Dictionary<string, Position> _places = [];

    public string FileName => fileName;

    public int ErrorCount { get; private set; }

    /// <summary>Further errors are only counted, so costly advice for them can be left out.</summary>
    public bool IsFull => ErrorCount >= MaxListed;

    public IReadOnlyList<FileProblem> Errors =>
        ErrorCount > MaxListed
            ?
            [
                .. InOrder(warnings: false),
                At("", $"There are {ErrorCount - MaxListed} more errors. Mend these first.", isWarning: false),
            ]
            : [.. InOrder(warnings: false)];

    public IReadOnlyList<FileProblem> Warnings => [.. InOrder(warnings: true)];

    public void Place(string field, Position position) => _places[field] = position;

    public void Error(Position position, string field, string message)
    {
        if (++ErrorCount <= MaxListed)
        {
            _found.Add(new(fileName, position.Line, position.Column, field, message));
        }
    }

    public void Error(string field, string message) => Error(Find(field), field, message);

    public void Warn(string field, string message) => _found.Add(At(field, message, isWarning: true));

    public FileProblem At(string field, string message, bool isWarning)
    {
        var position = Find(field);
        return new(fileName, position.Line, position.Column, field, message, isWarning);
    }

    private Position Find(string field)
    {
        for (; field.Length > 0; field = field[..Math.Max(0, field.LastIndexOfAny(['.', '[']))])
        {
            if (_places.TryGetValue(field, out var position))
            {
                return position;
            }
        }

        return Position.Start;
    }

    // A mistake under an anchor is met once for each alias, and is listed once.
    private IEnumerable<FileProblem> InOrder(bool warnings) =>
        _found
            .Where(problem => problem.IsWarning == warnings)
            .DistinctBy(problem => (problem.Line, problem.Column, problem.Message))
            .OrderBy(problem => (problem.Line, problem.Column));
}
