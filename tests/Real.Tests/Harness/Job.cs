namespace Minter.Tests.Real.Harness;

/// <summary>Something that an attendee runs. The last word of its name says what the tiny model must answer.</summary>
internal abstract record Job(string Name)
{
    public const string EmbeddingInput = "Hello, workshop!";

    public static IReadOnlyDictionary<string, Job> All { get; } =
        ClientJob.Find().Concat<Job>(SnippetJob.ForTheTinyModel).ToDictionary(job => job.Name);

    public bool Embeds => Is("embedding");

    public bool CallsTools => Is("tools");

    public bool HasGrammar => Is("grammar");

    public abstract Task<string> RunAsync(Machine machine, Access access);

    /// <summary>So that a job cannot pass by failing in the same way with and without Minter.</summary>
    public void AssertWorked(string answer) =>
        Assert.Matches(
            Embeds ? "^64 dimensions"
                : CallsTools ? @"^Called weather\. Hello from a tiny model\.$"
                : HasGrammar ? "^yes$"
                : Is("schema") ? @"^Forecast\(city='.*'\)$"
                : @"^Hello from a tiny model\.$",
            answer
        );

    private bool Is(string kind) => Name.EndsWith(kind, StringComparison.Ordinal);
}
