using System.Text.Json;
using Minter.Ledger.Workshops;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.InBrowser;

/// <summary>The first hour of a workshop, played through the real pages and gateway from a fixed seed.</summary>
internal static class SampleEvent
{
    public const string Greeting = "Hello, workshop! This answer is simulated, and it was metered like a real one.";

    private const string Welcome = """
        ## Welcome
        Today you build an agent that plans, calls tools and checks its own work.

        1. Get your key on this page.
        2. Clone the [starter project](https://example.org/starter) and paste the key into `.env`.
        3. Stuck? Raise your hand.
        """;

    public static Workshop Describe(Workshop workshop) =>
        TestWorkshop.WithoutQueue(workshop) with
        {
            Name = "Agents lab: from prompt to pipeline",
            Event = "Spring Data Days",
            Location = "Room 2",
            StartsAt = TestClock.DefaultStart,
            EndsAt = TestClock.DefaultStart.AddHours(3),
            WelcomeMessage = Welcome,
            MaxKeys = 64,
            CapNanos = TestWorkshop.Usd(140),
            Upstream = workshop.Upstream with { Preset = ProviderPreset.OpenRouter },
            Models =
            [
                TestWorkshop.Model("anthropic/claude-sonnet-4.6", 3, 15) with
                {
                    Label = "Claude Sonnet 4.6",
                    Note = "For the agent loop",
                },
                TestWorkshop.Model("openai/gpt-5-mini", 0.25m, 2) with
                {
                    Label = "GPT-5 mini",
                    Note = "Quick and cheap, for drafts",
                },
                TestWorkshop.Model("anthropic/claude-haiku-4.5", 1, 5) with
                {
                    Label = "Claude Haiku 4.5",
                },
            ],
        };

    /// <param name="ownKey">Already claimed; it takes part.</param>
    public static async Task PlayAsync(TestMinter minter, string ownKey)
    {
        var (random, models) = (new Random(7), minter.Workshop.Models);
        List<string> keys = [ownKey];
        for (var minute = 0; minute < 55; minute++)
        {
            for (
                var arrivals =
                    minute < 8 ? 7
                    : minute % 16 == 0 ? 1
                    : 0;
                arrivals > 0;
                arrivals--
            )
            {
                keys.Add(
                    (
                        await minter.ClaimAsync(
                            $"attendee{keys.Count + 1}@example.org",
                            ("name", $"Attendee {keys.Count + 1}")
                        )
                    ).Key!
                );
            }

            // Two exercises, with a talk between them.
            for (var calls = 1 + random.Next(3) + (int)(7 * Math.Pow(Math.Sin(minute / 10.5), 2)); calls > 0; calls--)
            {
                (minter.Provider.InputTokens, minter.Provider.OutputTokens) = (
                    random.Next(8_000, 30_000),
                    random.Next(1000, 3000)
                );
                minter.Clock.Set(TestClock.DefaultStart.AddMinutes(minute).AddSeconds(55 - (calls * 5)));
                await minter.CallAsync(
                    keys[random.Next(keys.Count)],
                    Chat(models[Math.Max(0, random.Next(-3, 3))].Id, minter.Provider.InputTokens)
                );
            }
        }

        await minter.CallAsync(ownKey, Chat("openai/gpt-5-pro"));
        await minter.CallAsync(ownKey, Chat(models[1].Id).Insert(1, "\"min_tokens\":1,"));
        await GetStuckAsync(minter, keys[2], keys[3]);
        await minter.CallAsync(keys[5], """{"model":"openai/gpt-5-mini","messages":[""");
        minter.Provider.Answer = call => call.JsonAsync("""{"error":{"message":"Too many requests"}}""", 429);
        await minter.CallAsync(keys[7], Chat(models[0].Id));
        minter.Provider.Answer = call => call.JsonAsync("""{"choices":[{"message":{"content":"No usage"}}]}""");
        await minter.CallAsync(keys[9], Chat(models[1].Id));
        (minter.Provider.Answer, minter.Provider.InputTokens, minter.Provider.OutputTokens) = (GreetAsync, 16, 12);
    }

    /// <summary>One runs out of money in a loop, and one keeps misspelling a model.</summary>
    private static async Task GetStuckAsync(TestMinter minter, string spender, string speller)
    {
        (minter.Provider.InputTokens, minter.Provider.OutputTokens) = (100_000, 3000);
        await Eventually.TrueAsync(async () =>
            await minter.CallAsync(spender, Chat(minter.Workshop.Models[0].Id, 100_000)) != "ok"
        );
        for (var tries = 0; tries < 3; tries++)
        {
            await minter.CallAsync(speller, Chat("gpt-5-mini"));
        }

        minter.Provider.InputTokens = 1000;
    }

    private static async Task GreetAsync(FakeCall call)
    {
        await call.EventAsync(
            $$$"""{"choices":[{"index":0,"delta":{"content":"{{{Greeting}}}"},"finish_reason":"stop"}]}"""
        );
        await call.EventAsync($$"""{"choices":[],"usage":{{call.Bill().ToJsonString()}}}""");
        await call.EventAsync("[DONE]");
    }

    private static string Chat(string model, long length = 2) =>
        JsonSerializer.Serialize(
            new { model, messages = new[] { new { role = "user", content = new string('x', (int)length) } } }
        );
}
