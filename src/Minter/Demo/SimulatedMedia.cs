using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using QRCoder;

namespace Minter.Demo;

internal static class SimulatedMedia
{
    private const string Caption = "This is a simulated image, and no model drew it.";
    private const int MaxInputs = 2048;

    /// <summary>The same text gives the same vector, which means nothing.</summary>
    public static Task EmbedAsync(SimulatedCall call)
    {
        var input = call.Request["input"] ?? throw new FormatException("`input` is missing.");
        JsonNode?[] texts =
            input is JsonArray list && list.FirstOrDefault()?.GetValueKind() != JsonValueKind.Number
                ? [.. list]
                : [input];
        var dimensions = Math.Clamp((int?)call.Request["dimensions"] ?? 64, 1, 4096);
        var isBase64 = (string?)call.Request["encoding_format"] == "base64";
        var data = texts.Select(
            (text, index) =>
            {
                var hash = SHA256.HashData(Encoding.UTF8.GetBytes($"{text}"));
                var vector = Enumerable
                    .Range(0, dimensions)
                    .Select(at => (sbyte)hash[at % hash.Length] / 128f)
                    .ToArray();
                return new
                {
                    @object = "embedding",
                    index,
                    embedding = isBase64
                        ? Convert.ToBase64String(MemoryMarshal.AsBytes(vector.AsSpan()))
                        : (object)vector,
                };
            }
        );
        return texts.Length > MaxInputs
            ? throw new FormatException($"`input` has more than {MaxInputs} texts.")
            : call.SendAsync(
                new
                {
                    @object = "list",
                    model = call.Model,
                    data,
                    usage = new { prompt_tokens = call.InputTokens, total_tokens = call.InputTokens },
                }
            );
    }

    /// <summary>Each image is a QR code that says what it is.</summary>
    public static async Task DrawAsync(SimulatedCall call)
    {
        var png = Convert.ToBase64String(PngByteQRCodeHelper.GetQRCode(Caption, QRCodeGenerator.ECCLevel.L, size: 8));
        var images = Enumerable.Repeat(png, (int?)call.Request["n"] ?? 1);
        if (call.IsStream)
        {
            await call.EmitEachAsync(images, image => new
            {
                type = "image_generation.completed",
                b64_json = image,
                created_at = call.Now,
            });
            return;
        }

        await call.SendAsync(
            new
            {
                created = call.Now,
                data = images.Select(image => new { b64_json = image, revised_prompt = Caption }),
            }
        );
    }
}
