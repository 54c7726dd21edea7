using System.Text;
using Minter.Gateway.Metering;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway.Providers;

public sealed class UsageCheckTests
{
    /// <summary>100 KB, and about 25,000 tokens.</summary>
    private static readonly string Long = Words(20_000);

    [Theory]
    [InlineData("chat/completions", """{"model":"m","messages":[{"role":"user","content":"TEXT"}]}""", 0)]
    [InlineData("chat/completions", """{"model":"m","messages":[{"role":"user","content":"TEXT"}]}""", 3000)]
    [InlineData(
        "chat/completions",
        """{"model":"m","tool_choice":"none","messages":[{"role":"user","content":"TEXT"}]}""",
        12
    )]
    [InlineData("chat/completions", Http.Hello, 0)]
    [InlineData("completions", """{"model":"m","prompt":"TEXT"}""", 12)]
    [InlineData("completions", """{"model":"m","prompt":["TEXT","TEXT"]}""", 25_000)]
    [InlineData("completions", """{"model":"m","prompt":["a","b","c"]}""", 1)]
    [InlineData("responses", """{"model":"m","input":"TEXT"}""", 12)]
    [InlineData("messages", """{"model":"m","system":"TEXT","messages":[]}""", 12)]
    [InlineData("embeddings", """{"model":"m","input":"TEXT"}""", 12)]
    public async Task A_count_that_cannot_cover_the_request_is_charged_as_an_estimate(
        string path,
        string json,
        int reported
    )
    {
        await using var attendee = await StartAsync(
            $$"""{"usage":{"input_tokens":{{reported}},"output_tokens":20} }"""
        );
        await attendee
            .Client.PostJsonAsync($"/v1/{path}", json.Replace("TEXT", Long, StringComparison.Ordinal))
            .OkAsync();
        await attendee.ExpectEstimateAsync();
    }

    [Theory]
    [InlineData("""{"role":"assistant","content":"ok","reasoning_content":"TEXT"}]""")]
    [InlineData("""{"role":"assistant","content":"<think>TEXT</think>ok"}]""")]
    [InlineData("""{"role":"user","content":"ok","unknown":"TEXT"}]""")]
    [InlineData("""{"role":"user","content":"ok"}],"prediction":{"type":"content","content":"TEXT"}""")]
    [InlineData(
        """{"role":"user","content":"ok"}],"tools":[{"type":"function","function":{"name":"f","description":"TEXT"}}]"""
    )]
    public async Task Text_that_a_provider_may_leave_out_needs_no_count(string rest)
    {
        await using var attendee = await Attendee.StartAsync();
        await attendee
            .Client.ChatAsync(
                $$"""{"model":"m","messages":[{{rest.Replace("TEXT", Long, StringComparison.Ordinal)}} }"""
            )
            .OkAsync();
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00021m);
    }

    [Theory]
    [InlineData("completions", """{"model":"m","prompt":"TEXT","echo":true}""")]
    [InlineData(
        "chat/completions",
        """{"model":"m","messages":[{"role":"assistant","content":"TEXT","prefix":true}]}"""
    )]
    [InlineData("embeddings", """{"model":"m","input":["TEXT","TEXT","TEXT"]}""")]
    public async Task An_echoed_prompt_is_no_output_and_texts_to_embed_may_be_cut(string path, string json)
    {
        await using var attendee = await StartAsync(
            $$"""{"choices":[{"text":"{{Words(800)}}"}],"usage":{"prompt_tokens":1024,"completion_tokens":2} }"""
        );
        await attendee
            .Client.PostJsonAsync($"/v1/{path}", json.Replace("TEXT", Words(800), StringComparison.Ordinal))
            .OkAsync();
        Assert.Equal(Outcome.Exact, (await attendee.LastRowAsync()).Outcome);
    }

    [Fact]
    public async Task One_answer_whose_ending_is_repeated_is_not_taken_for_two()
    {
        const string Ending = """ "choices":[{"delta":{},"finish_reason":"length"}] """;
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call =>
            call.EventsAsync(
                $"{{{Ending}}}",
                $$"""{ {{Ending}},"usage":{"prompt_tokens":10,"completion_tokens":20} }""",
                "[DONE]"
            );
        await attendee.Client.ChatAsync(Expect.Chat("\"n\":4,\"max_tokens\":20,\"stream\":true")).TextAsync();
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00021m);
    }

    [Fact]
    public async Task Fewer_output_tokens_than_prompts_cannot_cover_a_list()
    {
        await using var attendee = await StartAsync(
            """{"choices":[],"usage":{"prompt_tokens":784,"completion_tokens":1}}"""
        );
        await attendee
            .Client.PostJsonAsync("/v1/completions", """{"model":"m","prompt":["a","b","c","d"]}""")
            .OkAsync();
        await attendee.ExpectEstimateAsync();
    }

    [Fact]
    public async Task A_server_that_is_known_to_drop_messages_is_believed()
    {
        await using var attendee = await Attendee.StartAsync(
            ProviderPreset.All.Single(preset => preset.Name == "ollama")
        );
        await attendee.Client.ChatAsync(Expect.ChatOf($"\"{Long}\"")).OkAsync();
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00021m);
    }

    [Fact]
    public async Task A_prompt_that_was_cut_to_the_context_is_charged_by_its_count()
    {
        await using var attendee = await Attendee.StartAsync(M with { ContextTokens = 4096 });
        attendee.Provider.InputTokens = 4000;
        await attendee.Client.ChatAsync(Expect.ChatOf($"\"{Long}\"")).OkAsync();
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.0042m);
    }

    [Theory]
    [InlineData("chat/completions", """{"choices":[{"message":{"content":"TEXT"}}],USAGE}""")]
    [InlineData(
        "chat/completions",
        """{"choices":[{"delta":{"content":"TEXT"}}]}""",
        """{"choices":[],USAGE}""",
        "[DONE]"
    )]
    [InlineData("chat/completions", """{"choices":[{"message":{"reasoning_content":"TEXT"}}],USAGE}""")]
    [InlineData(
        "chat/completions",
        """{"choices":[{"message":{"tool_calls":[{"function":{"arguments":"TEXT"}}]}}],USAGE}"""
    )]
    [InlineData("messages", """{"content":[{"type":"text","text":"TEXT"}],USAGE}""")]
    [InlineData(
        "messages",
        """{"type":"content_block_delta","delta":{"text":"TEXT"}}""",
        """{"type":"message_delta",USAGE}"""
    )]
    [InlineData("responses", """{"output":[{"content":[{"text":"TEXT"}]}],USAGE}""")]
    [InlineData(
        "responses",
        """{"type":"response.output_text.delta","delta":"TEXT"}""",
        """{"type":"response.completed","response":{USAGE}}"""
    )]
    public async Task A_count_that_cannot_cover_the_answer_is_charged_as_an_estimate(string path, params string[] reply)
    {
        await using var attendee = await Attendee.StartAsync();
        foreach (
            var (output, outcome) in ((int, Outcome)[])
                [(0, Outcome.Estimated), (20, Outcome.Estimated), (1000, Outcome.Exact)]
        )
        {
            var documents = Array.ConvertAll(reply, json =>
                json.Replace(
                        "USAGE",
                        $$""" "usage":{"input_tokens":10,"output_tokens":{{output}} }""",
                        StringComparison.Ordinal
                    )
                    .Replace("TEXT", Words(1000), StringComparison.Ordinal)
            );
            attendee.Provider.Answer = call =>
                reply.Length == 1 ? call.JsonAsync(documents[0]) : call.EventsAsync(documents);

            await attendee.Client.PostJsonAsync($"/v1/{path}", """{"model":"m"}""").TextAsync();

            Assert.Equal(outcome, (await attendee.LastRowAsync()).Outcome);
        }
    }

    [Theory]
    [InlineData("length", 0, 100, "", Outcome.Estimated)]
    [InlineData("length", 0, 200, "", Outcome.Exact)]
    [InlineData("stop", 50, 60, "", Outcome.Estimated)]
    [InlineData("stop", 50, 120, "", Outcome.Exact)]
    [InlineData("stop", 0, 120, ",\"timings\":{}", Outcome.Estimated)]
    public async Task Usage_has_to_cover_every_choice(
        string finish,
        int words,
        int reported,
        string more,
        Outcome outcome
    )
    {
        var choice = $$"""{"message":{"content":"{{Words(words)}}"},"finish_reason":"{{finish}}"}""";
        await using var attendee = await StartAsync(
            $$"""{"choices":[{{choice}},{{choice}}],"usage":{"prompt_tokens":10,"completion_tokens":{{reported}} }{{more}} }"""
        );
        await attendee.Client.ChatAsync(Expect.Chat("\"n\":2,\"max_tokens\":100")).OkAsync();
        Assert.Equal(outcome, (await attendee.LastRowAsync()).Outcome);
    }

    [Fact]
    public async Task A_stream_of_several_choices_that_breaks_after_the_first_ones_usage_is_an_estimate()
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = async call =>
        {
            await call.EventsAsync(
                """{"choices":[{"delta":{"content":"Hi"},"finish_reason":"stop"}]}""",
                """{"choices":[],"usage":{"prompt_tokens":10,"completion_tokens":2}}"""
            );
            await call.Http.Response.Body.WriteAsync("data: {\"choi"u8.ToArray());
        };

        using var response = await attendee.Client.StreamAsync(Expect.Chat("\"n\":2,\"stream\":true"));

        await attendee.ExpectEstimateAsync();
    }

    [Fact]
    public async Task The_prompt_is_held_for_each_choice_unless_the_provider_is_known_to_count_it_once()
    {
        var json = $$"""{"model":"m","n":3,"max_tokens":1,"messages":[{"role":"user","content":"{{Long}}"}]}""";
        foreach (
            var (preset, times) in ((ProviderPreset, int)[])[(ProviderPreset.Generic, 3), (ProviderPreset.OpenAI, 1)]
        )
        {
            await using var attendee = await Attendee.StartAsync(preset);
            await attendee.Client.ChatAsync(json).OkAsync();
            Assert.Equal((((json.Length * times) + 1024) * 1250) + 30_000, (await attendee.LastRowAsync()).HeldNanos);
        }
    }

    [Theory]
    [InlineData(25_000, 0)]
    [InlineData(0, 25_000)]
    public async Task Of_an_input_count_that_a_stream_repeats_the_larger_stands(int atStart, int atEnd)
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call =>
            call.EventsAsync(
                $$"""{"type":"message_start","message":{"usage":{"input_tokens":{{atStart}},"output_tokens":1} } }""",
                $$"""{"type":"message_delta","usage":{"input_tokens":{{atEnd}},"output_tokens":20} }""",
                """{"type":"message_stop"}"""
            );
        await attendee.Client.PostJsonAsync("/v1/messages", Expect.ChatOf($"\"{Long}\"")).TextAsync();
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.0252m);
    }

    [Theory]
    [InlineData(""" "cache_creation_input_tokens":25000 """, 0.03146)]
    [InlineData(""" "cache_read_input_tokens":25000 """, 0.00271)]
    [InlineData(""" "cache_read_input_tokens":25000,"total_tokens":30 """, 0.00271)]
    [InlineData(""" "cache_read_input_tokens":25000,"total_tokens":25030 """, 0.00271)]
    [InlineData(""" "cache_read_input_tokens":25000,"cache_creation_input_tokens":8 """, 0.00272)]
    [InlineData(""" "prompt_tokens_details":{"cached_tokens":25000} """, 0.00271)]
    public async Task Cache_counts_that_cannot_be_inside_the_prompts_are_added(string counts, decimal dollars)
    {
        await using var attendee = await Attendee.StartAsync(
            M with
            {
                Prices = M.Prices! with { CacheRead = Usd(0.1m) },
            }
        );
        attendee.Provider.Answer = call =>
            call.JsonAsync($$"""{"usage":{"prompt_tokens":10,"completion_tokens":20,{{counts}} } }""");
        await attendee.Client.ChatAsync(Expect.ChatOf($"\"{Long}\"")).OkAsync();
        await attendee.ExpectChargeAsync(Outcome.Exact, dollars);
    }

    [Theory]
    [InlineData("word ", 12)]
    [InlineData("word ", 10_000)]
    [InlineData("wordy", 12)]
    [InlineData("wordy", 10_000)]
    public async Task A_count_is_remembered_only_if_it_can_be_the_whole_prompts(string word, int secondCount)
    {
        await using var attendee = await Attendee.StartAsync(
            M with
            {
                Prices = new(Usd(1), 0, Usd(1), Usd(1), Usd(1)),
            }
        );
        var messages = $$"""{"role":"user","content":"{{string.Concat(Enumerable.Repeat(word, 20_000))}}"}""";
        foreach (var count in (int[])[25_000, secondCount, 25_020])
        {
            attendee.Provider.InputTokens = count;
            await attendee.Client.ChatAsync($$"""{"model":"m","messages":[{{messages}}]}""").OkAsync();
            messages += """,{"role":"user","content":"go on"}""";
        }

        Assert.InRange((await attendee.LastRowAsync()).HeldNanos, Usd(0.026m), Usd(0.0265m));
    }

    [Fact]
    public void Words_are_counted_alike_wherever_they_stand()
    {
        var random = new Random(25);
        for (var round = 0; round < 300; round++)
        {
            var text = random.GetString("  aZ@[`{9é", random.Next(200));
            var words = text.Zip(text.Skip(1)).Count(pair => pair.First == ' ' && char.IsLetter(pair.Second));
            Assert.Equal(words, TextSize.Of(Encoding.UTF8.GetBytes(text)).Words);
        }
    }

    private static string Words(int count) => string.Concat(Enumerable.Repeat(" word", count));

    private static async Task<Attendee> StartAsync(string reply)
    {
        var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call => call.JsonAsync(reply);
        return attendee;
    }
}
