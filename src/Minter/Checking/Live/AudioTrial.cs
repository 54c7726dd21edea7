using System.Text.Json.Nodes;
using Minter.Ledger.WorkshopFiles;
using Minter.Providers;

namespace Minter.Checking.Live;

/// <summary>One tiny call to a model that transcribes or speaks.</summary>
internal sealed class AudioTrial(Rehearsal rehearsal, ModelOffer model, ModelReport report)
{
    public async Task<Rehearsed> RunAsync()
    {
        var speaks = model.Kind() == ModelKind.Speech;
        var call = await (speaks ? SpeakAsync() : TranscribeAsync());
        if (call is not { Failure: null, Row: { } row })
        {
            // Each provider has voices of its own, and no list of them.
            if (
                speaks
                && call.Status is 400 or 404 or 422
                && call.Row is not null
                && call.Body.Contains("voice", StringComparison.OrdinalIgnoreCase)
            )
            {
                report.Notes.Add("not heard");
                report.Warn(
                    "id",
                    $"The provider refused the trial's voice, `alloy`, so try the model yourself with one of its own. {call.Failure}"
                );
                return call;
            }

            report.Notes.Add("the call failed");
            report.Error(
                "id",
                $"{call.Failure} It was called as a {(speaks ? "speech" : "transcription")} model, for its name or its price."
            );
            return call;
        }

        report.Notes.Add("key and id accepted");
        report.Notes.Add(
            $"{(speaks ? "spoke one word" : "transcribed one second")} for {Nanos.FormatExact(row.CostNanos)}"
        );
        if (await rehearsal.SeenPriceAsync(model) is { } seen)
        {
            report.Error("id", seen.Advice(model));
        }
        else if (row.CostNanos > row.HeldNanos)
        {
            report.Error(
                "id",
                $"The call cost more than the {Nanos.FormatExact(row.HeldNanos)} that Minter held for it, so the bill can pass the cap. "
                    + "If the provider bills a least amount, write that as price_per_request."
            );
        }

        return call;
    }

    private Task<Rehearsed> SpeakAsync() =>
        rehearsal.CallAsync(
            "/audio/speech",
            new JsonObject
            {
                ["model"] = model.Id,
                ["input"] = "Hello",
                ["voice"] = "alloy",
            }.ToJsonString()
        );

    private Task<Rehearsed> TranscribeAsync() =>
        rehearsal.CallAsync(
            "/audio/transcriptions",
            new MultipartFormDataContent
            {
                { new StringContent(model.Id), "model" },
                { new ByteArrayContent(Tone.Wav(seconds: 1)), "file", "trial.wav" },
            }
        );
}
