using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using Minter.Ledger.Refusals;
using Minter.Ledger.Workshops;
using static Minter.Tests.Gateway.Expect;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

/// <summary>What is read, refused, dropped and forwarded.</summary>
public sealed class RequestTests
{
    [Theory]
    [InlineData("", "is empty")]
    [InlineData("[]", "must be a JSON object")]
    [InlineData("{'model':'m'}", "line 1, byte 2")]
    [InlineData("""{"model":"m"} {"model":"big"}""", "not valid JSON")]
    [InlineData("""{"model":"m",}""", "not valid JSON")]
    [InlineData("""{"model":"m","\ud800":1}""", "surrogate")]
    [InlineData("""{"messages":[]}""", "`model` is missing")]
    [InlineData("""{"model":["m"]}""", "`model` must be a short string")]
    [InlineData("""{"model":"m","mod\u0065l":"big"}""", "`model` appears twice")]
    [InlineData("""{"model":"m","max_tokens":1,"max_tokens":9}""", "`max_tokens` appears twice")]
    [InlineData("""{"model":"m","tools":[{"type":"function","type":"web_search"}]}""", "`tools[0].type` appears twice")]
    [InlineData("""{"model":"m","max_tokens":-1}""", "`max_tokens` must be a whole number")]
    [InlineData("""{"model":"m","max_tokens":0}""", "`max_tokens` must be a whole number")]
    [InlineData("""{"model":"m","max_tokens":1.5}""", "`max_tokens` must be a whole number")]
    [InlineData("""{"model":"m","max_tokens":"9"}""", "`max_tokens` must be a whole number")]
    [InlineData("""{"model":"m","n":-3}""", "`n` must be a whole number from 1 to 128")]
    [InlineData("""{"model":"m","n":1e99}""", "`n` must be a whole number from 1 to 128")]
    [InlineData("""{"model":"m","stream":"true"}""", "`stream` must be true or false")]
    [InlineData("""{"model":"m","messages":[{"content":{"type":"text"}}]}""", "`messages[0].content` must be a list")]
    public async Task A_malformed_request_is_told_what_is_wrong(string body, string words)
    {
        await using var attendee = await Attendee.StartAsync();
        (await attendee.Client.ChatAsync(body).RefusedAsync(400, "invalid_request")).Says(words);
        Assert.Empty(attendee.Provider.Calls);
    }

    [Fact]
    public async Task Size_and_depth_have_limits_and_what_is_within_them_passes()
    {
        await using var attendee = await Attendee.StartAsync(M with { ContextTokens = 1000 });
        string Nested(int levels) => Chat($"\"metadata\":{new string('[', levels - 1)}{new string(']', levels - 1)}");
        string OfSize(int bytes) => ChatOf($"\"{new string('x', bytes - ChatOf("\"\"").Length)}\"");

        await attendee.Client.ChatAsync(Nested(128)).OkAsync();
        (await attendee.Client.ChatAsync(Nested(129)).RefusedAsync(400, "invalid_request")).Says("128 levels");
        foreach (var chunked in (bool[])[false, true])
        {
            attendee.Client.DefaultRequestHeaders.TransferEncodingChunked = chunked;
            await attendee.Client.ChatAsync(OfSize(32 << 20)).OkAsync();
            await attendee.Client.ChatAsync(OfSize((32 << 20) + 1)).RefusedAsync(413, "request_too_large");
        }
    }

    [Fact]
    public async Task Large_bodies_beyond_the_nodes_room_wait_their_turn()
    {
        await using var attendee = await Attendee.StartAsync(
            new TestSetup
            {
                Gateway = new() { LargeBodyBytes = 32 << 20 },
                Workshop = workshop => workshop with { Models = [Model("m", 0, 0)] },
            }
        );
        var body = ChatOf($"\"{new string('x', 12 << 20)}\"");
        await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => attendee.Client.ChatAsync(body).OkAsync()));
        Assert.Equal(6, attendee.Provider.Calls.Count);
    }

    [Fact]
    public async Task A_byte_order_mark_passes_and_another_encoding_is_named()
    {
        await using var attendee = await Attendee.StartAsync();
        await attendee
            .Client.PostAsync(
                "/v1/chat/completions",
                new ByteArrayContent([.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(Http.Hello)])
            )
            .OkAsync();
        (
            await attendee
                .Client.PostAsync(
                    "/v1/chat/completions",
                    new ByteArrayContent(Encoding.Latin1.GetBytes(ChatOf("\"café\"")))
                )
                .RefusedAsync(400, "invalid_request")
        ).Says("not UTF-8");
    }

    [Theory]
    [InlineData("models", """["big"]""")]
    [InlineData("fallbacks", """["big"]""")]
    [InlineData("route", "\"fallback\"")]
    [InlineData("preset", "\"p\"")]
    [InlineData("plugins", """[{"id":"web"}]""")]
    [InlineData("provider", """{"sort":"throughput"}""")]
    [InlineData("service_tier", "\"priority\"")]
    [InlineData("service_tier", "\"scale\"")]
    [InlineData("speed", "\"fast\"")]
    [InlineData("inference_geo", "\"us\"")]
    [InlineData("modalities", """["text","audio"]""")]
    [InlineData("audio", """{"voice":"alloy"}""")]
    [InlineData("image_config", "{}")]
    [InlineData("web_search_options", "{}")]
    [InlineData("search_parameters", """{"mode":"on"}""")]
    [InlineData("mcp_servers", """[{"url":"x"}]""")]
    [InlineData("conversation", "\"conv_1\"")]
    [InlineData("prompt", """{"id":"pmpt_1"}""")]
    [InlineData("thread", "\"t\"")]
    [InlineData("container", "\"c\"")]
    [InlineData("context_management", """[{"type":"compaction"}]""")]
    [InlineData("compaction", "{}")]
    [InlineData("multi_agent", "{}")]
    [InlineData("background", "true")]
    [InlineData("deferred", "true")]
    [InlineData("billing_policy", "\"x\"")]
    [InlineData("venice_parameters", """{"enable_web_search":"on"}""")]
    [InlineData("tools", """[{"type":"web_search"}]""")]
    [InlineData("tools", """[{"name":"advisor","type":"advisor_20260301"}]""")]
    [InlineData("tools", """[{"type":"openrouter:advisor"}]""")]
    [InlineData("tool_choice", """{"type":"image_generation"}""")]
    public async Task What_changes_the_model_the_price_or_whose_data_is_read_is_refused_by_name_in_every_format(
        string field,
        string value
    )
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                Upstream = workshop.Upstream with { ExtraFields = [field] },
            }
        );
        foreach (
            var path in (string[])["/v1/chat/completions", "/v1/responses", "/v1/messages", "/v1/messages/count_tokens"]
        )
        {
            var error = await attendee
                .Client.PostJsonAsync(path, $$"""{"model":"m","{{field}}":{{value}} }""")
                .RefusedAsync(400, "unsupported_parameter");
            Assert.StartsWith(field, (string?)error["param"], StringComparison.Ordinal);
            error.Says(field);
        }

        Assert.Empty(attendee.Provider.Calls);
    }

    [Theory]
    [InlineData("chat/completions", "messages[0].audio", """ "messages":[{"role":"assistant","audio":{"id":"a"}}]""")]
    [InlineData(
        "chat/completions",
        "messages[0].content[0].type",
        """ "messages":[{"content":[{"input_audio":{},"type":"input_audio"}]}]"""
    )]
    [InlineData(
        "chat/completions",
        "messages[0].content[0].type",
        """ "messages":[{"content":[{"type":"video_url"}]}]"""
    )]
    [InlineData(
        "chat/completions",
        "messages[0].content[0].image_url.url",
        """ "messages":[{"content":[{"type":"image_url","image_url":{"url":"data:video\/mp4;base64,AA"}}]}]"""
    )]
    [InlineData(
        "chat/completions",
        "messages[0].content[0].image_url",
        """ "messages":[{"content":[{"type":"image_url","image_url":"data:application/pdf;base64,AA"}]}]"""
    )]
    [InlineData(
        "chat/completions",
        "messages[0].content[0].file.file_id",
        """ "messages":[{"content":[{"type":"file","file":{"file_id":"f"}}]}]"""
    )]
    [InlineData("responses", "reasoning.mode", """ "reasoning":{"mode":"pro"}""")]
    [InlineData("responses", "input[0].type", """ "input":[{"type":"file_search_call","id":"fs_1"}]""")]
    [InlineData(
        "responses",
        "input[0].content[0].file_id",
        """ "input":[{"role":"user","content":[{"type":"input_image","file_id":"f"}]}]"""
    )]
    [InlineData(
        "responses",
        "input[0].output[0].file_url",
        """ "input":[{"type":"function_call_output","output":[{"type":"input_file","file_url":"https://example.org/a"}]}]"""
    )]
    [InlineData(
        "messages",
        "messages[0].content[0].source.type",
        """ "messages":[{"content":[{"type":"image","source":{"type":"file","file_id":"f"}}]}]"""
    )]
    [InlineData(
        "messages",
        "messages[0].content[0].content[0].source.url",
        """ "messages":[{"content":[{"type":"tool_result","content":[{"type":"document","source":{"type":"url","url":"u"}}]}]}]"""
    )]
    [InlineData("embeddings", "input", """ "input":[{"image":"u"}]""")]
    public async Task Media_and_stored_data_are_refused_wherever_they_are_nested(
        string path,
        string param,
        string member
    )
    {
        await using var attendee = await Attendee.StartAsync();
        var error = await attendee
            .Client.PostJsonAsync($"/v1/{path}", $$"""{"model":"m",{{member}} }""")
            .RefusedAsync(400, "unsupported_parameter");
        Assert.Equal(param, (string?)error["param"]);
    }

    [Theory]
    [InlineData(@"\ndata:application/pdf;base64,")]
    [InlineData(@"\t data:audio/wav;base64,")]
    [InlineData(@"data:\nvideo/mp4;base64,")]
    [InlineData(@"da\r\nta:application/pdf;base64,")]
    [InlineData(@"\u000adata:application/pdf;base64,")]
    [InlineData(@"\nhttps://youtube.com/watch?v=")]
    public async Task Line_breaks_and_padding_do_not_pass_a_file_off_as_an_image(string start)
    {
        await using var attendee = await Attendee.StartAsync();
        Task<HttpResponseMessage> SendAsync(string url) =>
            attendee.Client.ChatAsync(Expect.ChatOf($$"""[{"type":"image_url","image_url":{"url":"{{url}}"} }]"""));

        // Strings are read in another way above 256 bytes, above 4 KB, and in a body above 1 MB.
        foreach (var length in (int[])[10, 1000, 10_000, 2_000_000])
        {
            var data = new string('A', length);
            await SendAsync(start + data).RefusedAsync(400, "unsupported_parameter");
            await SendAsync(new string(' ', 5000) + start + data).RefusedAsync(400, "unsupported_parameter");
            await SendAsync($@"data:image/png;base64,\n{data}").OkAsync();
        }
    }

    [Fact]
    public async Task Harmless_fields_pass_untouched_and_unknown_ones_are_dropped_and_named()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                Upstream = workshop.Upstream with { ExtraFields = ["guided_json"] },
            }
        );
        const string Kept = """
            "model":"m","temperature":0.70,"service_tier":"auto","background":false,"models":[],"audio":null,"modalities":["text"],"guided_json":{"a":1}
            """;

        using var response = await attendee
            .Client.ChatAsync(
                $$"""{"Model":"big",{{Kept}},"messages":[{"labels":["x"],"role":"user","content":"hi","extra":1}],"priority":9,"bad\r\nnäme":1}"""
            )
            .OkAsync();

        Assert.Equal(
            "Model, messages[].labels, messages[].extra, priority, bad%0D%0An%C3%A4me",
            response.Header("x-minter-dropped")
        );
        Assert.Equal(
            $$"""{{{Kept}},"messages":[{"role":"user","content":"hi"}],"max_tokens":8192}""",
            Encoding
                .UTF8.GetString(Assert.Single(attendee.Provider.Calls).Bytes)
                .Replace(" ", "", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("big")]
    [InlineData("m:online")]
    [InlineData("M")]
    [InlineData("m ")]
    [InlineData("m@preset/x")]
    [InlineData("other")]
    public async Task Model_ids_match_exactly_and_a_refusal_lists_the_allowed(string model)
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                Models = [M, Model("m2", 1, 1), Model("other", 1, 1)],
            }
        );
        await attendee.Minter.ChangeKeyAsync(attendee.Key, key => key.AllowedModels = ["m", "m2"]);
        (await attendee.Client.ChatAsync($$"""{"model":"{{model}}"}""").RefusedAsync(403, "model_not_allowed")).Says(
            ": m, m2."
        );
    }

    [Fact]
    public async Task Headers_pass_by_allowlist_both_ways_and_the_query_not_at_all()
    {
        await using var attendee = await Attendee.StartAsync();
        foreach (
            var name in (string[])
                [
                    "Cookie",
                    "OpenAI-Organization",
                    "OpenAI-Project",
                    "OpenAI-Beta",
                    "X-OpenRouter-Cache",
                    "x-anthropic-beta",
                    "Accept-Encoding",
                    "X-Forwarded-For",
                ]
        )
        {
            attendee.Client.DefaultRequestHeaders.TryAddWithoutValidation(name, "x");
        }

        attendee.Provider.Answer = call =>
        {
            (
                call.Http.Response.Headers.SetCookie,
                call.Http.Response.Headers["openai-organization"],
                call.Http.Response.Headers["x-request-id"]
            ) = ("a=b", "org", "theirs");
            return call.CompleteChatAsync();
        };

        using var response = await attendee
            .Client.PostJsonAsync("/v1/chat/completions?model=big", Http.Hello)
            .OkAsync();

        var call = Assert.Single(attendee.Provider.Calls);
        Assert.Equal("/v1/chat/completions", call.Target);
        Assert.Equal(
            ["Authorization", "Content-Length", "Content-Type", "Host", "User-Agent", "X-Client-Request-Id"],
            call.Headers.Keys.Order()
        );
        Assert.Equal($"Bearer {UpstreamKey}", call.Headers["Authorization"]);
        Assert.Equal(
            (null, null, "theirs"),
            (response.Header("Set-Cookie"), response.Header("openai-organization"), response.Header("x-request-id"))
        );
    }

    [Fact]
    public async Task Presets_switch_off_what_their_provider_would_add_and_bill()
    {
        await using var attendee = await Attendee.StartAsync(M with { ContextTokens = 1000 });
        async Task<JsonObject> ForwardedAsync(ProviderPreset preset, string request)
        {
            attendee.Minter.Workshop = attendee.Minter.Workshop with
            {
                Upstream = attendee.Minter.Workshop.Upstream with { Preset = preset },
            };
            await attendee.Client.ChatAsync(request).OkAsync();
            return attendee.Provider.Calls.Last().Body;
        }

        Assert.False(
            (bool)
                (await ForwardedAsync(ProviderPreset.Venice, Chat("\"venice_parameters\":null")))["venice_parameters"]![
                    "include_venice_system_prompt"
                ]!
        );
        Assert.Equal(
            "native",
            (string?)
                (
                    await ForwardedAsync(
                        ProviderPreset.OpenRouter,
                        ChatOf("""[{"type":"file","file":{"file_data":"AA"}}]""")
                    )
                )["plugins"]![0]!["pdf"]!["engine"]
        );
    }

    [Theory]
    [InlineData("GET", "/v1/chat/completions", "works with POST /v1/chat/completions")]
    [InlineData("GET", "/v1/responses/resp_1", "works with")]
    [InlineData("DELETE", "/v1/responses/resp_1", "works with")]
    [InlineData("GET", "/v1/files", "works with")]
    [InlineData("POST", "/v1/messages/batches", "works with")]
    [InlineData("POST", "/v2/chat/completions", "must end in /v1")]
    [InlineData("POST", "/w/lab/chat/completions", "only the host before it")]
    public async Task Nothing_else_is_forwarded_and_a_wrong_base_url_is_explained(
        string method,
        string path,
        string words
    )
    {
        await using var attendee = await Attendee.StartAsync();
        (
            await attendee
                .Client.SendAsync(new(new(method), attendee.Minter.Url + path))
                .RefusedAsync(404, "unknown_route")
        ).Says(words);
        Assert.Empty(attendee.Provider.Calls);
    }

    [Fact]
    public async Task An_unknown_key_is_turned_away_before_its_body_is_read()
    {
        await using var attendee = await Attendee.StartAsync();
        using var socket = new TcpClient();
        await socket.ConnectAsync(IPAddress.Loopback, new Uri(attendee.Minter.Url).Port);
        await socket
            .GetStream()
            .WriteAsync(
                "POST /v1/chat/completions HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer nope\r\nContent-Length: 1000000\r\n\r\n"u8.ToArray()
            );

        using var reader = new StreamReader(socket.GetStream());
        Assert.Equal("HTTP/1.1 401 Unauthorized", await reader.ReadLineAsync());
        (await attendee.Minter.Client().ChatAsync().RefusedAsync(401, "invalid_api_key")).Says("No API key was found");
    }

    [Fact]
    public async Task Each_state_of_a_key_has_its_own_refusal_which_is_kept_for_its_holder()
    {
        await using var attendee = await Attendee.StartAsync();
        var (minter, workshop) = (attendee.Minter, attendee.Minter.Workshop);

        minter.Workshop = workshop with { CapNanos = 0 };
        await attendee.Client.ChatAsync().RefusedAsync(402, "workshop_budget_exhausted");
        minter.Workshop = workshop with { Upstream = workshop.Upstream with { ApiKeyEnv = "UNSET_KEY" } };
        (await attendee.Client.ChatAsync().RefusedAsync(502, "upstream_account")).Says("UNSET_KEY");
        minter.Workshop = workshop with { IsActive = false };
        await attendee.Client.ChatAsync().RefusedAsync(403, "workshop_paused");
        await minter.ChangeKeyAsync(attendee.Key, key => key.Disabled = true);
        await attendee.Client.ChatAsync().RefusedAsync(403, "key_disabled");
        minter.Workshop = workshop with { EndsAt = TestClock.DefaultStart.ToOffset(TimeSpan.FromHours(9)) };
        (await attendee.Client.ChatAsync("""{"model":"big"}""").RefusedAsync(401, "key_expired")).Says(
            "2027-04-14T10:00:00Z"
        );
        minter.Catalog.Replace([]);
        (await attendee.Client.ChatAsync().RefusedAsync(403, "workshop_paused")).Says("no longer offered");

        Assert.Equal(
            [
                "workshop_paused",
                "key_expired",
                "key_disabled",
                "workshop_paused",
                "upstream_account",
                "workshop_budget_exhausted",
            ],
            (await minter.Get<RefusalLog>().RecentAsync(attendee.Key.Key.Id)).Select(refusal => refusal.Code)
        );
    }

    [Fact]
    public async Task An_empty_key_can_list_its_models_and_read_itself()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                BudgetNanos = 0,
                Models = [M, Model("vendor/x-1.5", 0.15m, 0.6m), Model("other", 1, 1)],
            }
        );
        await attendee.Minter.ChangeKeyAsync(attendee.Key, key => key.AllowedModels = ["m", "vendor/x-1.5"]);

        Assert.Equal(
            ["m", "vendor/x-1.5"],
            (await attendee.Client.GetAsync("/v1/models").JsonAsync())["data"]!
                .AsArray()
                .Select(model => (string?)model!["id"])
        );
        Assert.Equal(
            0.15m,
            (decimal)(await attendee.Client.GetAsync("/v1/models/vendor/x-1.5").JsonAsync())["price_in_per_mtok"]!
        );
        Assert.Equal(
            0.6m,
            (decimal)(await attendee.Client.GetAsync("/v1/models/vendor%2Fx-1.5").JsonAsync())["price_out_per_mtok"]!
        );
        await attendee.Client.GetAsync("/v1/models/other").RefusedAsync(403, "model_not_allowed");
        var key = await attendee.Client.GetAsync("/v1/key").JsonAsync();
        Assert.Equal(
            (0m, 600, "never", $"mnt_live_…{attendee.Key.Secret[^4..]}"),
            (
                (decimal)key["remaining_usd"]!,
                (int)key["rate_limit"]!["rpm"]!,
                (string?)key["reset"],
                (string?)key["display"]
            )
        );
    }

    [Fact]
    public async Task A_browser_notebook_may_call_and_read_refusals()
    {
        await using var attendee = await Attendee.StartAsync();
        using var browser = attendee.Minter.Client();
        browser.DefaultRequestHeaders.Add("Origin", "https://notebook.example");

        using var preflight = await browser.SendAsync(
            new(HttpMethod.Options, "/v1/chat/completions")
            {
                Headers = { { "Access-Control-Request-Headers", "authorization,x-stainless-os" } },
            }
        );
        using var refused = await browser.ChatAsync();

        Assert.Equal(
            (HttpStatusCode.NoContent, "*", "authorization,x-stainless-os"),
            (
                preflight.StatusCode,
                preflight.Header("Access-Control-Allow-Origin"),
                preflight.Header("Access-Control-Allow-Headers")
            )
        );
        Assert.Equal(
            ("*", "*"),
            (refused.Header("Access-Control-Allow-Origin"), refused.Header("Access-Control-Expose-Headers"))
        );
        await browser.GetAsync("/healthz").OkAsync();
        await browser.GetAsync("/readyz").OkAsync();
    }
}
