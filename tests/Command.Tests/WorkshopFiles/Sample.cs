using System.Text.Json;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Command.WorkshopFiles;

/// <summary>A clean file, and ways to read it with one thing changed.</summary>
internal static class Sample
{
    public const string Yaml = """
        slug: cafe-lab
        name: "Café lab: from prompt to “pipeline”"
        event: Data Days
        location: Room 2
        starts_at: 2027-04-14T11:45:00+02:00
        ends_at: 2027-04-14T14:45:00+02:00
        claims_open_at: 2027-04-13T18:00:00+02:00
        claims_close_at: 2027-04-14T15:00:00+02:00
        is_active: true
        allowed_email_domains: [example.org]
        welcome_message: |
          ## Grüß dich
          Your key holds **$2**.
        openrouter:
          budget_usd: 2.5
          key_label_prefix: lab
          expires_buffer_minutes: 30
          models:
            - id: acme/large
              label: Large
              note: For the agent loop
              price_in_per_mtok: 3.00
              price_out_per_mtok: 15.00
          guardrail:
            cap_usd: 1500
            reset_interval: monthly
            max_keys: 300

        """;

    public static string With(string old, string replacement, string yaml = Yaml)
    {
        Assert.Contains(old, yaml, StringComparison.Ordinal);
        return yaml.Replace(old, replacement, StringComparison.Ordinal);
    }

    public static WorkshopReading Read(string yaml) => WorkshopReader.Parse(yaml, "lab.yaml");

    public static Workshop Workshop(string yaml)
    {
        var reading = Read(yaml);
        Assert.Empty(reading.Problems);
        return reading.Workshop!;
    }

    public static void AssertSameAsClean(WorkshopReading reading)
    {
        Assert.Empty(reading.Problems);
        Assert.Equal(
            JsonSerializer.Serialize(Workshop(Yaml)),
            JsonSerializer.Serialize(reading.Workshop! with { ReadingWarnings = [] })
        );
    }
}
