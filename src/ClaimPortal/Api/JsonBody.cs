using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;

namespace Minter.ClaimPortal.Api;

/// <summary>Reads a request's JSON object, whatever its content type says: <c>curl -d</c> calls it a form.</summary>
internal static class JsonBody
{
    public const int MaxBytes = 256 * 1024;
    private const int MaxDepth = 8;

    public static async Task<JsonElement> ReadAsync(HttpRequest request, bool mayBeEmpty = false)
    {
        try
        {
            using var bytes = await BufferAsync(request, MaxBytes);
            using var document =
                mayBeEmpty && bytes.Length == 0
                    ? JsonDocument.Parse("{}")
                    : JsonDocument.Parse(bytes, new() { MaxDepth = MaxDepth });
            return document.RootElement.ValueKind == JsonValueKind.Object
                ? document.RootElement.Clone()
                : throw Malformed("It is not an object.");
        }
        catch (JsonException failure)
        {
            throw Malformed(
                $"It breaks off, is malformed or is nested more than {MaxDepth} deep at line "
                    + $"{failure.LineNumber + 1}, byte {failure.BytePositionInLine + 1}."
            );
        }
    }

    public static async Task<MemoryStream> BufferAsync(HttpRequest request, int maxBytes)
    {
        var bytes = new MemoryStream();
        var chunk = new byte[4096];
        try
        {
            while (await request.Body.ReadAsync(chunk, request.HttpContext.RequestAborted) is > 0 and var count)
            {
                bytes.Write(chunk, 0, bytes.Length + count <= maxBytes ? count : throw TooLarge(maxBytes));
            }
        }
        catch (BadHttpRequestException failure)
        {
            throw failure.StatusCode == StatusCodes.Status413PayloadTooLarge
                ? TooLarge(maxBytes)
                : Refused.BadRequest("The body did not arrive whole.");
        }

        bytes.Position = 0;
        return bytes;
    }

    private static RefusedException TooLarge(int maxBytes) =>
        Refused.With(413, RefusalCodes.RequestTooLarge, $"The body is above {Wording.Number(maxBytes / 1024)} KB.");

    private static RefusedException Malformed(string fault) =>
        Refused.BadRequest($"The body must be a JSON object. {fault}");
}
