namespace Minter.Demo;

internal static class SimulatedChat
{
    /// <summary>The older format, in one piece.</summary>
    public static async Task CompleteAsync(SimulatedCall call)
    {
        var answer = SimulatedAnswer.To(
            call,
            SimulatedCall.TextOf(call.Request["prompt"]),
            isToolResult: false,
            call.Request["max_tokens"]
        );
        var reply = new
        {
            id = SimulatedCall.NewId("cmpl-"),
            @object = "text_completion",
            created = call.Now,
            model = call.Model,
            choices = new[]
            {
                new
                {
                    index = 0,
                    text = answer.Text,
                    finish_reason = answer.IsCut ? "length" : "stop",
                },
            },
            usage = new { prompt_tokens = call.InputTokens, completion_tokens = answer.Pieces.Length },
        };
        if (!call.IsStream)
        {
            await call.SendAsync(reply);
            return;
        }

        await call.EmitAsync(reply);
        await call.EmitLinesAsync("data: [DONE]");
    }

    public static async Task AnswerAsync(SimulatedCall call)
    {
        var last = call.LastOf("messages");
        var request = call.Request;
        var answer = SimulatedAnswer.To(
            call,
            SimulatedCall.TextOf(last?["content"]),
            (string?)last?["role"] == "tool",
            request["max_tokens"] ?? request["max_completion_tokens"]
        );
        var indexes = Enumerable.Range(0, (int?)request["n"] ?? 1).ToArray();
        var output = answer.Pieces.Length * indexes.Length;
        var usage = new
        {
            prompt_tokens = call.InputTokens,
            completion_tokens = output,
            total_tokens = call.InputTokens + output,
        };
        var id = SimulatedCall.NewId("chatcmpl-");
        var created = call.Now;
        var model = call.Model;
        var finish =
            answer.Tool is not null ? "tool_calls"
            : answer.IsCut ? "length"
            : "stop";
        object message = answer.Tool is null
            ? new { role = "assistant", content = call.IsStream ? "" : answer.Text }
            : new
            {
                role = "assistant",
                content = (string?)null,
                tool_calls = new[]
                {
                    new
                    {
                        index = 0,
                        id = SimulatedCall.NewId("call_"),
                        type = "function",
                        function = new { name = answer.Tool, arguments = answer.Text },
                    },
                },
            };
        if (!call.IsStream)
        {
            await call.SendAsync(
                new
                {
                    id,
                    @object = "chat.completion",
                    created,
                    model,
                    choices = indexes.Select(index => new
                    {
                        index,
                        message,
                        finish_reason = finish,
                    }),
                    usage,
                }
            );
            return;
        }

        object Chunk(object delta, string? reason = null) =>
            new
            {
                id,
                @object = "chat.completion.chunk",
                created,
                model,
                choices = indexes.Select(index => new
                {
                    index,
                    delta,
                    finish_reason = reason,
                }),
            };
        await call.EmitAsync(Chunk(message));
        await call.EmitEachAsync(answer.Tool is null ? answer.Pieces : [], content => Chunk(new { content }));
        await call.EmitAsync(Chunk(new { }, finish));
        if ((bool?)request["stream_options"]?["include_usage"] == true)
        {
            await call.EmitAsync(
                new
                {
                    id,
                    @object = "chat.completion.chunk",
                    created,
                    model,
                    choices = Array.Empty<object>(),
                    usage,
                }
            );
        }

        await call.EmitLinesAsync("data: [DONE]");
    }
}
