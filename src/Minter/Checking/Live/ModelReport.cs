using Minter.Ledger.WorkshopFiles;

namespace Minter.Checking.Live;

/// <summary>What the live check learns of one model.</summary>
internal sealed class ModelReport(WorkshopReading reading, string path)
{
    public List<FileProblem> Problems { get; } = [];

    /// <summary>What was confirmed, and what was not tried.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>The formats in which it answered; empty for a model that was not tried in each.</summary>
    public IReadOnlyList<string> Formats { get; set; } = [];

    public void Error(string field, string message) => Problems.Add(reading.At($"{path}.{field}", message));

    public void Warn(string field, string message) =>
        Problems.Add(reading.At($"{path}.{field}", message, isWarning: true));
}
