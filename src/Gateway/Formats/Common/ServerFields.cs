using System.Collections.Frozen;
using System.Text.Json;
using Minter.Gateway.Reading;
using static Minter.Gateway.Reading.Shapes;

namespace Minter.Gateway.Formats.Common;

/// <summary>
/// Top-level fields that only some servers read, or that belong to another format, and that change the answer there. Dropping one would
/// give another answer than was asked for, so each is forwarded or refused. They are from the references of llama.cpp, vLLM, SGLang,
/// Ollama and the hosted providers.
/// </summary>
internal static class ServerFields
{
    private const string OtherInput = "adds input whose cost cannot be bounded";

    private static readonly Field[] InAnyFormat =
    [
        .. Field.Each(Refused(OtherInput), "mm_processor_kwargs", "media_io_kwargs", "prompt_embeds", "chat_template"),
        .. Field.Each(
            Prompts.Shortening(Any),
            "truncate_prompt_tokens",
            "truncate",
            "truncation",
            "add_special_tokens"
        ),
    ];

    public static FrozenDictionary<string, Field> OfText { get; } =
        TableOf([
            .. InAnyFormat,
            // The shape of the answer.
            .. Markup.Schemas(
                "json_schema",
                "guided_json",
                "response_format",
                "structured_outputs",
                "structural_tag",
                "format",
                "documents"
            ),
            .. Names(
                "grammar grammar_lazy grammar_triggers preserved_tokens guided_regex guided_choice guided_grammar"
            ),
            .. Names(
                "guided_decoding_backend guided_whitespace_pattern regex ebnf bad_words allowed_token_ids citation_options"
            ),
            // Sampling.
            .. Names(
                "seed random_seed min_p top_a typical_p tfs_z top_n_sigma min_keep samplers logit_bias length_penalty"
            ),
            .. Names("frequency_penalty presence_penalty repetition_penalty repeat_penalty repeat_last_n do_sample"),
            .. Names(
                "dynatemp_range dynatemp_exponent min_temp max_temp mirostat mirostat_tau mirostat_eta xtc_probability xtc_threshold"
            ),
            .. Names(
                "dry_multiplier dry_base dry_allowed_length dry_penalty_last_n dry_sequence_breakers adaptive_target adaptive_decay"
            ),
            // Where it ends, within the output limit, and what is sent back.
            .. Names("stop stop_sequences stop_token_ids stop_regex min_tokens ignore_eos t_max_predict_ms n_indent"),
            .. Names("include_stop_str_in_output no_stop_trim skip_special_tokens spaces_between_special_tokens"),
            .. Names(
                "logprobs n_probs post_sampling_probs prompt_logprobs return_token_ids return_tokens_as_token_ids"
            ),
            .. Names("parallel_tool_calls parse_tool_calls disable_tool_validation verbosity lora"),
            // The prompt.
            .. Names(
                "system instructions add_generation_prompt prompt_mode safe_prompt translation_options vl_high_resolution_images"
            ),
            .. Field.Each(Value(ReadEcho), "echo", "continue_final_message"),
            .. Field.Each(
                Prompts.Shortening(Any),
                "transforms",
                "context_length_exceeded_behavior",
                "n_keep",
                "clear_thinking",
                "reasoning_history"
            ),
            TemplateSettings.Field,
            // Reasoning.
            .. Field.Each(
                Efforts.Asked,
                "reasoning_effort",
                "enable_thinking",
                "think",
                "thinking_budget_tokens",
                "thinking_token_budget",
                "reasoning_budget"
            ),
            .. Names("disable_reasoning separate_reasoning reasoning_format reasoning_split include_reasoning"),
            new("thinking_budget", Value(ReadSeparateBudget), DropOpenBudget),
            CommonFields.Thinking,
            CommonFields.Reasoning,
            // What a model that searches unasked may read.
            .. Names(
                "search_domain_filter search_recency_filter search_after_date_filter search_before_date_filter search_language_filter"
            ),
            .. Names(
                "search_mode search_settings include_domains exclude_domains disable_search return_images return_related_questions"
            ),
            // Other names of the output limit. Minter sends that in the one field which it knows to be honoured.
            .. "max_tokens max_completion_tokens max_output_tokens max_new_tokens n_predict num_predict"
                .Split(' ')
                .Select(name => Field.Rewritten(name, Value(ReadLimit))),
            .. Field.Each(Value(ReadOne), "n", "n_cmpl", "num_return_sequences"),
            .. Field.Each(Refused(CommonFields.ExtraPasses), "use_beam_search", "stop_server_tools_when"),
            .. Field.Each(Refused(CommonFields.OtherModel), "safety_model", "lora_path"),
            .. Field.Each(
                Refused(OtherInput),
                "enable_search",
                "enable_code_interpreter",
                "compound_custom",
                "data_sources",
                "cached_content"
            ),
        ]);

    public static FrozenDictionary<string, Field> OfEmbeddings { get; } =
        TableOf([
            .. InAnyFormat,
            .. Names("normalize normalized embd_normalize embedding_type late_chunking"),
            .. Field.Each(Value(ReadForEachPrompt), "task", "task_type", "instruction", "prompt_name"),
        ]);

    /// <summary>The workshop file prices a model at its dearest size.</summary>
    public static FrozenDictionary<string, Field> OfImages { get; } =
        TableOf([
            .. Names(
                "width height resolution negative_prompt guidance_scale cfg_scale style_preset disable_safety_checker"
            ),
            .. Field.Each(Refused(CommonFields.OtherRate), "steps", "num_inference_steps", "num_images", "variants"),
            .. Field.Each(
                Refused(OtherInput),
                "image",
                "images",
                "image_url",
                "image_urls",
                "reference_images",
                "input_references",
                "mask"
            ),
        ]);

    private static FrozenDictionary<string, Field> TableOf(IEnumerable<Field> fields) =>
        fields.ToFrozenDictionary(field => field.Name);

    private static IEnumerable<Field> Names(string names) => Field.Harmless(names.Split(' '));

    private static void ReadEcho(ref Utf8JsonReader reader, RequestScan scan)
    {
        scan.AsksForEcho |= reader.TokenType != JsonTokenType.False;
        reader.Skip();
    }

    /// <summary>The providers of Qwen's models count this thinking beside the output limit.</summary>
    private static void ReadSeparateBudget(ref Utf8JsonReader reader, RequestScan scan)
    {
        Efforts.Note(ref reader, scan);
        scan.TokensBesideLimit = ReadWhole(ref reader) ?? throw scan.Invalid("must be a whole number.");
    }

    /// <summary>A budget below zero leaves it to the model, as no budget does.</summary>
    private static void DropOpenBudget(RequestScan scan, Range member)
    {
        if (scan.TokensBesideLimit < 0)
        {
            scan.TokensBesideLimit = 0;
            scan.Remove(member);
        }
    }

    /// <summary>To llama.cpp, a number below zero means none.</summary>
    private static void ReadLimit(ref Utf8JsonReader reader, RequestScan scan) =>
        (ReadWhole(ref reader) < 0 ? Any : OutputLimit(1)).Read(ref reader, scan);

    private static void ReadOne(ref Utf8JsonReader reader, RequestScan scan) =>
        (
            ReadWhole(ref reader) == 1
                ? Any
                : Refused("asks for several answers, which Minter counts only as `n` in a chat")
        ).Read(ref reader, scan);

    private static void ReadForEachPrompt(ref Utf8JsonReader reader, RequestScan scan)
    {
        var start = (int)reader.TokenStartIndex;
        reader.Skip();
        var sent = scan.Sent(start..(int)reader.BytesConsumed);
        scan.BytesInEachPrompt += sent.Length + JsonText.GrowthWhenNormalized(sent) + Prompts.PurposeTokens;
    }
}
