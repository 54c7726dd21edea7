namespace Minter.Bench.Agents;

/// <summary>A project of files for an agent to read, each of about 7 KB, as a source file is.</summary>
internal sealed class Notes : IDisposable
{
    public const int Count = 200;

    public Notes()
    {
        var random = new Random(1);
        string[] words =
        [
            "ledger",
            "of",
            "the",
            "budget",
            "a",
            "workshop",
            "holds",
            "and",
            "settles",
            "each",
            "request",
            "once",
        ];
        for (var note = 0; note < Count; note++)
        {
            var lines = Enumerable.Range(0, 100).Select(_ => string.Join(' ', random.GetItems(words, 12)));
            File.WriteAllLines(PathOf(note), lines.Prepend(Heading(note)));
        }
    }

    public string Folder { get; } = Directory.CreateTempSubdirectory("minter-notes-").FullName;

    public static string Heading(int note) => $"Heading of note {note}.";

    public string PathOf(int note) => Path.Combine(Folder, $"note-{note}.txt");

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
